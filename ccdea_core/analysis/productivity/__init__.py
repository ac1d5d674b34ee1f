"""The Malmquist productivity index, its decomposition, and its range under noise."""
