"""Keeps a run on this machine, in a DDS domain that no other run has."""

import fcntl
import os
import random
import tempfile
from contextlib import ExitStack
from pathlib import Path

# Robots tend to use low ids, and ids above 101 map to the kernel's ephemeral ports.
_DOMAINS = range(40, 102)
_ROUTES_OFF_THE_MACHINE = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)


def keep_on_loopback() -> None:
    """For this process and those it starts."""
    for name in _ROUTES_OFF_THE_MACHINE:
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


def claim_domain(clean_up: ExitStack) -> int:
    """A domain id other than the user's own, locked until `clean_up` closes."""
    domains = [domain for domain in _DOMAINS if str(domain) != os.environ.get("ROS_DOMAIN_ID")]
    for domain in random.SystemRandom().sample(domains, len(domains)):
        path = Path(tempfile.gettempdir()) / f"patrol_adapt_{os.getuid()}_domain_{domain}.lock"
        lock = clean_up.enter_context(path.open("a"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        return domain
    raise OSError("other runs hold every spare DDS domain")
