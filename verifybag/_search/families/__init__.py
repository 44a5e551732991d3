"""Finding the assumptions under which some ordered rules are proved."""
