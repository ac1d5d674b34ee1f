"""From data and a model to checked scores, ranks and tables. Every analysis builds on this."""
