"""Steps that bring a table into one form: a row for each unit, or each unit and period."""
