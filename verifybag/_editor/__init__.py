"""The language server. Checks run in processes of their own, and call the API."""
