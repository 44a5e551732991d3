"""Search for policies, and for sizes that have none. Nothing found here is trusted."""
