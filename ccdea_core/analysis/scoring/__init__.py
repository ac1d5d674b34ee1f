"""What the analyses share: data and a model to checked scores, ranks and tables, in chunks."""
