"""An analysis as files. Every export returns bytes, and keeps the user's text as text."""
