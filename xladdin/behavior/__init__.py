"""Lapse, conversion and mortality generated from policyholders' choices: Ziock (1970)."""
