"""Findings and advice in the words of the domain. Nothing here makes a verdict."""
