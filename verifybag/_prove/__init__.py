"""Obligations, certificates and counterexamples. Decides; never searches for a policy."""
