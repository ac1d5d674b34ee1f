"""What goes with being efficient?"""

from ccdea_app.ui.frame.page import show_analysis

show_analysis("factors")
