"""PDDL text, the task model that it is read into, and the concrete semantics of that model."""
