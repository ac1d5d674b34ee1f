"""The third step: a table and its columns' roles to a Dataset."""
