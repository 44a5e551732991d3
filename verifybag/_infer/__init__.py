"""Guesses about a domain: its mutex groups, the types to bag, and its slips. Not trusted."""
