"""Parse the text of cells into numbers, durations, times and references."""
