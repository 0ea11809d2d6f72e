"""Finds strategies, and safe ways to switch between them."""
