"""Learning ordered rules: drafts from the domain, repaired by what they do on the examples."""
