"""What is proved of a domain: its mutex groups, and that its objects can be counted."""
