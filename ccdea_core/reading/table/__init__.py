"""The second step: cells to a table, with its header, its units' rows and its numbers."""
