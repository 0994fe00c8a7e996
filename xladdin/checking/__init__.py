"""Whether legacy figures agree with ours, and why not."""
