"""The product's version."""

__version__ = "0.3.0"
# The date of the shipped templates' saved results, as a SOURCE_DATE_EPOCH: December 20, 2026.
MADE_ON = "1797768000"
