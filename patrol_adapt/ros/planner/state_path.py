"""Where a planner keeps its state unless it is told, and a view its token."""

import os
from pathlib import Path
from urllib.parse import quote

from patrol_adapt.model.site import Site

_LONGEST_FILE_NAME = 200


def default_state_path(site: Site, namespace: str) -> Path:
    return _folder(namespace) / f"{quote(site.name, safe='')[:_LONGEST_FILE_NAME]}.json"


def token_path(namespace: str, *, steer: bool) -> Path:
    """An address that was given out for watching never comes to steer."""
    return _folder(namespace) / f"{'steering' if steer else 'watching'}.token"


def _folder(namespace: str) -> Path:
    """Patrols that can run side by side get one each."""
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser().absolute()
    domain = f"domain_{quote(os.environ.get('ROS_DOMAIN_ID') or '0', safe='')}"
    return Path(home, "patrol_adapt", domain, namespace.lstrip("/"))
