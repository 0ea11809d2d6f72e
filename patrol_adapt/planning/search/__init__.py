"""The anytime search for a long-run patrol."""
