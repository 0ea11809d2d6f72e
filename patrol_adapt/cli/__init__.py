"""The `patrol` command."""
