"""How do β* and the ranks move with c and α, and who changes places where?"""

from ccdea_app.ui.frame.page import show_analysis

show_analysis("sensitivity")
