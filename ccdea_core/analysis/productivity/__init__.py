"""Change between periods: the productivity index, its two parts, and its range."""
