"""Keeps a run on this machine, where it meets no other program's nodes."""

import ctypes
import fcntl
import os
import random
import socket
import struct
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

# Robots tend to use low ids, and ids above 101 map to the kernel's ephemeral ports.
_DOMAINS = range(40, 102)
_FIRST_PORT, _PORTS_PER_DOMAIN = 7400, 250  # as the DDS standard maps domains to UDP ports
_NETWORK = Path("/proc/thread-self/ns/net")
_CLONE_NEWNET = 0x40000000
_SET_INTERFACE_FLAGS, _INTERFACE_UP = 0x8914, 1
_ROUTES_OFF_THE_MACHINE = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)


def isolate(clean_up: ExitStack) -> int:
    """Gives this thread, and all that it starts, a DDS domain of their own. Returns its id.

    With the right to make one, they also get a network of their own until `clean_up` closes.
    """
    keep_on_loopback()
    domain = claim_domain(clean_up)  # even then, since Fast DDS's shared memory spans networks
    _enter_own_network(clean_up)
    return domain


def keep_on_loopback() -> None:
    """For this process and those it starts."""
    for name in _ROUTES_OFF_THE_MACHINE:
        os.environ.pop(name, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


def claim_domain(clean_up: ExitStack) -> int:
    """An empty domain other than the user's own, locked until `clean_up` closes."""
    own, taken = os.environ.get("ROS_DOMAIN_ID"), _domains_in_use()
    domains = [domain for domain in _DOMAINS if str(domain) != own and domain not in taken]
    for domain in random.SystemRandom().sample(domains, len(domains)):
        path = Path(tempfile.gettempdir()) / f"patrol_adapt_{os.getuid()}_domain_{domain}.lock"
        lock = clean_up.enter_context(path.open("a"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            continue
        return domain
    raise OSError("other runs hold every spare DDS domain")


def _domains_in_use() -> set[int]:
    """Every DDS participant on this computer listens on a port of its domain."""
    ports: list[int] = []
    for table in "udp", "udp6":
        with suppress(OSError):
            rows = Path("/proc/thread-self/net", table).read_text().splitlines()[1:]
            ports += [int(row.split()[1].rpartition(":")[2], 16) for row in rows]
    return {(port - _FIRST_PORT) // _PORTS_PER_DOMAIN for port in ports}


def _enter_own_network(clean_up: ExitStack) -> None:
    if not _NETWORK.exists():
        return
    home = clean_up.enter_context(_NETWORK.open("rb"))
    libc = ctypes.CDLL(None)
    # Entering the present network tests the right to come back to it.
    if libc.setns(home.fileno(), _CLONE_NEWNET) or libc.unshare(_CLONE_NEWNET):
        return
    clean_up.callback(libc.setns, home.fileno(), _CLONE_NEWNET)
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as handle:
            fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _INTERFACE_UP))
    except OSError:
        libc.setns(home.fileno(), _CLONE_NEWNET)
