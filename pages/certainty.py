"""Could noise alone have done this, and how firm is each rank?"""

from ccdea_app.ui.frame.page import show_analysis

show_analysis("certainty")
