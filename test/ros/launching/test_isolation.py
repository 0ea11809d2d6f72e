import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

from patrol_adapt.ros.launching import isolation
from support.namespaces import can_make_hosts


def network():
    return Path("/proc/thread-self/ns/net").readlink()


def test_a_domain_in_which_another_program_listens_is_not_taken(monkeypatch):
    with ExitStack() as clean_up:
        mine = isolation.isolate(clean_up)
        with ExitStack() as briefly:
            spare = isolation.claim_domain(briefly)
        monkeypatch.setattr(isolation, "_DOMAINS", [mine, spare])
        with socket.socket(type=socket.SOCK_DGRAM) as participant:
            participant.bind(("127.0.0.1", 7400 + 250 * spare + 10))
            with pytest.raises(OSError, match="every spare DDS domain"):
                isolation.claim_domain(clean_up)
        assert isolation.claim_domain(clean_up) == spare


@pytest.mark.skipif(not can_make_hosts(), reason="network namespaces cannot be made")
def test_a_run_has_a_network_of_its_own_with_only_loopback_until_it_ends():
    home = network()
    with ExitStack() as clean_up:
        isolation.isolate(clean_up)
        assert network() != home
        with socket.create_server(("127.0.0.1", 0)) as server:
            socket.create_connection(server.getsockname()).close()
    assert network() == home
