"""The checker of policies of ordered rules."""
