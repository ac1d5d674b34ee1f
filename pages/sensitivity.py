"""How do β* and the ranks move with c and α, and who changes places where?"""

from ccdea_app.analyses.sensitivity.page import show_sensitivity
from ccdea_app.ui.frame.page import open_page

show_sensitivity(open_page("How do scores and ranks move with the noise?"))
