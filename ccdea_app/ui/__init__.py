"""What the dashboard's pages share, and each page's views."""
