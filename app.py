"""The dashboard. Start it with ``streamlit run app.py``."""

import gc

from ccdea_app.ui.frame.navigation import run_dashboard

# By default a large table makes Python search all objects for garbage again and again.
gc.set_threshold(50_000)
run_dashboard()
