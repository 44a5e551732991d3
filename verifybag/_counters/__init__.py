"""Qualitative numeric problems, policies for them, and their files. Knows no PDDL."""
