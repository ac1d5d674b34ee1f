"""The quick method: a whole batch of programs at once, in NumPy."""
