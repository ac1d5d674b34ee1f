"""The first step: a file's bytes to rows of cells, each parsed as a word or a number."""
