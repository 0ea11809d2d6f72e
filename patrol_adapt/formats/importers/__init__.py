"""Other projects' map files, read into a `SourceGraph` and then built into a site."""
