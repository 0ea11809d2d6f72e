"""Stands in for `gz sim` and `ros_gz_bridge`: runs a world in Gazebo 11 and bridges its topics.

Usage: relay.py WORLD BRIDGE TRUTH SPEED_UP. TRUTH gets every line that relay.cpp sends.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from patrol_adapt.ros.conversion import header_message, pose_message
from patrol_adapt.ros.lifecycle import run_node
from patrol_adapt.runtime.records import Pose

QUEUE = 10  # the bridge's default


def start_gazebo(world, link, speed_up):
    root = Path(os.environ["GAZEBO_ROOT"])
    shutil.copy(world, root / "tmp" / "world.sdf")
    environment = {
        "PATH": "/usr/sbin:/usr/bin:/bin",
        "HOME": "/tmp",
        "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
        "GAZEBO_IP": "127.0.0.1",
        "IGN_IP": "127.0.0.1",
        "GAZEBO_MODEL_DATABASE_URI": "",
        "GAZEBO_RESOURCE_PATH": "/usr/share/gazebo-11",
        "RELAY_SOCKET": str(link.fileno()),
        "RELAY_SPEED_UP": speed_up,
    }
    command = ["chroot", root, "gzserver", "--verbose", "-s", "/opt/librelay.so", "/tmp/world.sdf"]
    return subprocess.Popen(command, env=environment, pass_fds=[link.fileno()])


class Relay:
    def __init__(self, node):
        world, bridge, truth, speed_up = sys.argv[1:5]
        self.link, far_end = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self.odometry = {}
        for row in yaml.safe_load(Path(bridge).read_text()):
            self.bridge(node, row["ros_type_name"], row["ros_topic_name"], row["gz_topic_name"])
        with far_end:
            self.gazebo = start_gazebo(world, far_end, speed_up)
        self.reader = threading.Thread(target=self.pass_on_reports, args=[Path(truth)])
        self.reader.start()

    def bridge(self, node, ros_type, ros_topic, gz_topic):
        if ros_type == "rosgraph_msgs/msg/Clock":
            self.clock = node.create_publisher(Clock, ros_topic, QUEUE)
        elif ros_type == "nav_msgs/msg/Odometry":
            self.odometry[gz_topic] = node.create_publisher(Odometry, ros_topic, QUEUE)
        elif ros_type == "geometry_msgs/msg/Twist":
            node.create_subscription(Twist, ros_topic, lambda m: self.command(gz_topic, m), QUEUE)

    def command(self, gz_topic, twist):
        self.link.send(f"{gz_topic} {twist.linear.x} {twist.angular.z}".encode())

    def pass_on_reports(self, truth):
        with truth.open("w", buffering=1) as log:
            while line := self.link.recv(512).decode():
                print(line, file=log)
                topic, *numbers = line.split()
                time, x, y, yaw, _, speed, turn_rate, _ = map(float, numbers)
                message = Odometry(header=header_message(time, "map"))
                message.pose.pose = pose_message(Pose(x, y, yaw))
                message.twist.twist.linear.x, message.twist.twist.angular.z = speed, turn_rate
                self.clock.publish(Clock(clock=message.header.stamp))
                self.odometry[topic].publish(message)
        os.kill(os.getpid(), signal.SIGTERM)  # Gazebo has ended

    def close(self):
        self.link.shutdown(socket.SHUT_RDWR)
        self.reader.join()
        self.gazebo.kill()
        self.gazebo.wait()


if __name__ == "__main__":
    sys.exit(run_node("gazebo_relay", Relay))
