"""What explains one unit's score, as charts. Nothing here imports Streamlit."""
