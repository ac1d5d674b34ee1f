"""The Learn page's lesson and the paper's tables."""
