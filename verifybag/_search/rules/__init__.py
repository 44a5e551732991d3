"""Learning rules for a whole domain from examples. Nothing here is trusted."""
