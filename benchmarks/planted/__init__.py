"""Whether the search finds a plan as good as the one planted in each of many models."""
