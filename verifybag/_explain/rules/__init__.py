"""Why a rule policy fails, and what to do about it."""
