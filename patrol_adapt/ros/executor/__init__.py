"""The executor node, and its links to a base or to Nav2."""
