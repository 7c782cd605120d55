"""Get bytes from a provider, within its rules and our limits."""
