"""Randomised patrols that adapt safely when the site changes."""

from patrol_adapt import former_names

former_names.install()
