"""Where a planner keeps its state unless it is told."""

import os
from pathlib import Path
from urllib.parse import quote

from patrol_adapt.model.site import Site

_LONGEST_FILE_NAME = 200


def default_state_path(site: Site, namespace: str) -> Path:
    """Patrols that can run side by side get a file each."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser().absolute()
    domain = f"domain_{quote(os.environ.get('ROS_DOMAIN_ID') or '0', safe='')}"
    name = quote(site.name, safe="")[:_LONGEST_FILE_NAME]
    return Path(home, "patrol_adapt", domain, namespace.lstrip("/"), f"{name}.json")
