"""From a task to a numeric problem and its refinement mapping. Proposes; proves nothing."""
