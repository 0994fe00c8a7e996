"""Experience studies: from a policy listing to rates, credibility and assumptions."""
