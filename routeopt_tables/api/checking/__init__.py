"""Check any solver's response against its request."""
