import os

# Humble always checks the type of a message's fields, and later releases only when asked to.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
