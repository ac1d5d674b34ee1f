"""Charts that follow a slider in the browser. Nothing here imports Streamlit.

Python draws every frame from a checked sweep. The scripts in `browser/` only show the frames, in
the dashboard and in the report alike.
"""
