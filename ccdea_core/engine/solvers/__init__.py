"""The methods that propose answers. None of them is trusted."""
