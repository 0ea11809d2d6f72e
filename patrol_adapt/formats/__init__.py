"""Readers and writers of our files, other projects' maps and bags."""
