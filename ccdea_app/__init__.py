"""What the pages and the command line share. Its names are not a public interface."""
