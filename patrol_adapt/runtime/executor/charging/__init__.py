"""Keeps one robot's battery from running flat."""
