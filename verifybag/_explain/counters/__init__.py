"""Policies on counters in words, and why one fails."""
