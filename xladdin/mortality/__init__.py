"""A mortality table: found, read and adjusted. One full vector of rates per issue age."""
