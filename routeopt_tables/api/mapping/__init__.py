"""Convert between the API's messages and tables."""
