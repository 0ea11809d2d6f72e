"""Tells a person of errors and incidents."""
