"""Match a sheet's headers to the schema's tables and columns."""
