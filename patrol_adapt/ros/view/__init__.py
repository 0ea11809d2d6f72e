"""Connects the operator's page to a running patrol."""
