"""The controls, charts and tables that every page is built from."""
