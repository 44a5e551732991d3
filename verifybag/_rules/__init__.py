"""Rule policies: their text, and finding the objects for which a rule applies in a state."""
