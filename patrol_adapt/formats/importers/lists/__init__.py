"""Lists of waypoints. Each reader gives a table, and `nodes.py` makes any table a graph."""
