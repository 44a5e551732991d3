"""What is proved of mutex groups: pins, invariants, and the goals that they rule out."""
