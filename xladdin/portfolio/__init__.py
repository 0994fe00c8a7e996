"""Several plans, classes and size bands, priced and reviewed from one description."""
