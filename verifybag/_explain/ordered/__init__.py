"""Policies of ordered rules, and what is wrong with them, in words."""
