"""Guesses about policies of ordered rules: hints, rankings, runs, assumptions and rules."""
