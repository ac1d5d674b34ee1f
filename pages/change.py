"""Who improved between periods, and did the frontier move?"""

from ccdea_app.ui.frame.page import show_analysis

show_analysis("change")
