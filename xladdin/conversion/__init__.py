"""The term conversion option: Fassel (1949) and its discussion."""
