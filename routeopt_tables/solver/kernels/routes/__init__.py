"""Edit a route, evaluate it, and keep or undo the change."""
