"""Planning for changes that are announced, likely or merely possible."""
