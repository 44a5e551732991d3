"""Guesses at the mutex groups of a domain."""
