"""How scores and ranks move with the noise level c and the risk α."""
