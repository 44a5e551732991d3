"""The commands: each puts search and proof together, and records what they say."""
