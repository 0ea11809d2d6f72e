"""What to plan for, and a site as one robot's optimiser sees it."""
