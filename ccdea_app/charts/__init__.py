"""Table in, Plotly figure out. Nothing here imports Streamlit, so the report draws the same."""
