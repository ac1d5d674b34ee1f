"""From parsed flags to a study: its data, its model and its noise."""
