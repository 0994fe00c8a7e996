"""Checking a legacy spreadsheet against our functions, side by side."""
