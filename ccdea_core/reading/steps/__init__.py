"""Steps that bring a table into the usual form: a row a unit, or a unit in a period."""
