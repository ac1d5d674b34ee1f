"""Was my file understood, and which column is what?"""

from ccdea_app.ui.data import show_data
from ccdea_app.ui.frame.page import open_frame

show_data(open_frame("Your data, and which column is what"))
