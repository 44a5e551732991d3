"""Real instances of a family, and policies run on their objects. Nothing here uses Z3."""
