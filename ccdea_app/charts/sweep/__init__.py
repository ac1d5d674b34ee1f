"""Charts along c or α."""
