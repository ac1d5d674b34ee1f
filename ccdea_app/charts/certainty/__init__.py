"""An assessment in charts and sentences."""
