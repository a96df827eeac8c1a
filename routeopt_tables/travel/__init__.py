"""Travel times and distances: matrix tables, straight lines and roads."""
