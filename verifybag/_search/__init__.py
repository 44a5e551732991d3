"""Searches. Each returns a guess, as plain data, for `_prove` to check. None is trusted."""
