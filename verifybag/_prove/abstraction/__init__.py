"""What is proved of an abstraction: that it starts, steps and ends as its problem does."""
