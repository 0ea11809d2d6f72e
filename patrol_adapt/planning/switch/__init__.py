"""The safest way from what the robots run to a new patrol."""
