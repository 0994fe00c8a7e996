"""Templates, exhibits and comparisons."""
