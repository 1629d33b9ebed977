"""Element messages: reading them, and choosing the set for a satellite and a time."""
