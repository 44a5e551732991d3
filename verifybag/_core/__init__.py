"""Errors, limits, files, and the results that the public functions return."""
