"""What is proved of bags: that objects can be counted, and that the counters match them."""
