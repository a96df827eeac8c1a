"""Views and data checks over a warehouse, one a file."""
