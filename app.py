"""The dashboard. Start it with ``streamlit run app.py``."""

from ccdea_app.ui.frame.navigation import run_dashboard

run_dashboard()
