"""Randomised patrols that adapt safely when the site changes."""
