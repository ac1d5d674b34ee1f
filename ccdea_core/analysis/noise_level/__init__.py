"""What the data say about c: a ceiling from one table, or an estimate from several periods."""
