"""Read each file format into rows of text."""
