"""All that a verdict trusts, and nothing else. It decides, and never searches."""
