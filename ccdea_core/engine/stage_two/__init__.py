"""Among the optima of stage one, the mix of peers that leaves the most slack."""
