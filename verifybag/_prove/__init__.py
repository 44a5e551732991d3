"""Obligations, certificates and counterexamples. This package decides; it never searches for plans."""
