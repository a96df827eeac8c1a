"""Google's Route Optimization API as tables."""
