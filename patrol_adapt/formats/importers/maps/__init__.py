"""Routes on an occupancy map."""
