"""Tone's slacks-based measure (SBM) and its super-efficiency, with chance constraints."""
