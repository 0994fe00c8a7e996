"""The declarations, one module for each topic."""
