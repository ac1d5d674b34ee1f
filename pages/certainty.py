"""Could noise alone have done this, and how firm is each rank?"""

from ccdea_app.analyses.certainty.page import show_certainty
from ccdea_app.ui.frame.page import open_page

show_certainty(open_page("Could noise alone have done this?"))
