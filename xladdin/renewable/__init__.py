"""Renewable and convertible term: Huntington (1958) and its discussion."""
