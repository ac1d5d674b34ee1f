"""Who is efficient, how far off are the rest, and what did the noise change?"""

from ccdea_app.ui.data.choose import show_own_data_menu
from ccdea_app.ui.frame.page import show_analysis

show_analysis("scores", show_own_data_menu)
