"""Could noise alone have done this? A test of each gap, and ranges of scores and ranks."""
