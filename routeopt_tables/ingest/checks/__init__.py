"""Check typed rows, and report or set aside the bad ones."""
