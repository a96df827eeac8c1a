"""Rules whose breach makes a model invalid, one module for each part of the model."""
