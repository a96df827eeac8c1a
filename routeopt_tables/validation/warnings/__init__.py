"""Rules for input that is valid, but probably not what was meant."""
