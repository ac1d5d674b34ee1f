"""The regression of the efficiencies on outside factors."""
