"""One result against one or two parameters."""
