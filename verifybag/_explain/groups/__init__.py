"""Slips in a domain or a problem, and their causes."""
