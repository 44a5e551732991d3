"""Proving that rules solve every problem of a family."""
