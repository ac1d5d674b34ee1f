"""All that calls Streamlit: a folder for each page, and four for what they share."""
