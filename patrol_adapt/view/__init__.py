"""The operator's page: what it shows, its previews and its server. Nothing here needs ROS."""
