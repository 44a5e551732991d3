"""Results as text, JSON, SARIF, GitHub annotations, HTML and DOT. Computes nothing."""
