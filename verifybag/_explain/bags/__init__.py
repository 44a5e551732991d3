"""Bags in words, and advice on counting."""
