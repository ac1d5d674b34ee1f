"""Who is efficient, how far off are the rest, and what did the noise change?"""

from ccdea_app.analyses.scores.page import show_results
from ccdea_app.ui.frame.page import open_page

show_results(open_page("Who is efficient, and how far off are the rest?"))
