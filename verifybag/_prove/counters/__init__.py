"""What is proved on counters: that a policy works, that it fails, or that none can."""
