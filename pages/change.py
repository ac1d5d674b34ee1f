"""Who improved between periods, and did the frontier move?"""

from ccdea_app.analyses.change.page import show_change
from ccdea_app.ui.frame.page import open_page

show_change(open_page("Who improved, and did the frontier move?"))
