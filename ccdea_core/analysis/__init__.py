"""The analyses that a user calls, each built on `scoring`."""
