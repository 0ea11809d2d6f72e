"""Test hosts: nameless network namespaces, joined to each other and to nothing else."""

import shutil
import subprocess

# Shared memory would carry messages past a cut link. The short lease lets a cut outlast it.
DDS_PROFILE = """\
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor><transport_id>udp</transport_id><type>UDPv4</type></transport_descriptor>
  </transport_descriptors>
  <participant profile_name="test_host" is_default_profile="true">
    <rtps>
      <userTransports><transport_id>udp</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin><discovery_config>
        <leaseDuration><sec>4</sec></leaseDuration>
        <leaseAnnouncement><sec>1</sec></leaseAnnouncement>
      </discovery_config></builtin>
    </rtps>
  </participant>
</profiles>
"""


def can_make_hosts():
    if not all(map(shutil.which, ("ip", "nsenter", "unshare"))):
        return False
    links = "ip link add hub type bridge && ip link add left type veth peer name right"
    trial = subprocess.run(["unshare", "--net", "sh", "-c", links], capture_output=True)
    return trial.returncode == 0


class Host:
    def __init__(self, clean_up):
        """The namespace lasts until its holder's input closes and its nodes have stopped."""
        command = ["unshare", "--net", "sh", "-c", "echo made; exec cat"]
        holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        clean_up.enter_context(holder)
        assert holder.stdout.readline() == b"made\n"
        self.pid = holder.pid
        self.prefix = "nsenter", f"--net=/proc/{self.pid}/ns/net"
        self.ip("link set lo up")

    def ip(self, arguments):
        subprocess.run([*self.prefix, "ip", *arguments.split()], check=True)


def star(clean_up, names):
    """A hub, and a host for each name. The hub's end of a host's link has the host's name."""
    hub, hosts = Host(clean_up), {name: Host(clean_up) for name in names}
    hub.ip("link add hub up type bridge mcast_snooping 0")
    hub.ip("address add 10.77.0.1/24 dev hub")
    for number, (name, host) in enumerate(hosts.items(), start=2):
        hub.ip(f"link add {name} up master hub type veth peer name uplink netns {host.pid}")
        host.ip(f"address add 10.77.0.{number}/24 dev uplink")
        host.ip("link set uplink up")
    return hub, hosts
