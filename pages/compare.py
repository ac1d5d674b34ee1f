"""Does the verdict depend on the direction or the model that I chose?"""

from ccdea_app.ui.compare import show_comparison
from ccdea_app.ui.frame.page import open_page

show_comparison(open_page("Does the verdict depend on the model?"))
