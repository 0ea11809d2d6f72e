"""Sites, strategies and changes: plain immutable data."""
