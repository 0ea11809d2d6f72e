"""What several robots need: territories, timetables and hand-overs."""
