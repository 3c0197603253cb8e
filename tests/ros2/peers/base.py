"""A small robot on the wall clock, which knows nothing of Feelway: a base, a lidar and a bumper.

It tells of each velocity that it hears. A line such as {"odom": "nan"} on its input makes it misbehave.
"""

import argparse
import json
import math
import sys
import threading
import time

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool

flags = argparse.ArgumentParser()
flags.add_argument("--stamped", action="store_true")
flags.add_argument("--latched", action="store_true", help="ask for commands that were sent before it came")
flags.add_argument("--skew", type=float, default=0.0, help="how far its clock is off, in seconds")
flags.add_argument("--timeout", type=float, default=0.15, help="after which it stops by itself")
flags.add_argument("--quiet", action="store_true")
flags.add_argument("--without", nargs="*", default=())
options, ros_arguments = flags.parse_known_args()


def tell(event, **fields):
    sys.stdout.write(json.dumps({"event": event, "time": time.monotonic(), **fields}) + "\n")


class Base:
    def __init__(self, node):
        self.node, self.mood, self.last = node, {}, {}
        # Odometry begins wherever the robot was switched on.
        self.x, self.y, self.heading = 3.0, -1.0, 2.0
        self.forward = self.turn = 0.0
        self.heard_at = self.moved_at = time.monotonic()
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        kind = TwistStamped if options.stamped else Twist
        node.create_subscription(kind, "cmd_vel", self.hear, latched if options.latched else 100)
        self.topics = {
            topic: node.create_publisher(kind, topic, qos_profile_sensor_data)
            for topic, kind in (("odom", Odometry), ("scan", LaserScan), ("bumper", Bool))
            if topic not in options.without
        }
        node.create_timer(1 / 30, self.send_odometry)
        node.create_timer(1 / 10, self.send_scan)

    def hear(self, message):
        self.move()
        twist = getattr(message, "twist", message)
        self.forward, self.turn, self.heard_at = twist.linear.x, twist.angular.z, time.monotonic()
        header = getattr(message, "header", None)
        stamp = header and {"frame": header.frame_id, "age": time.time() - header.stamp.sec}
        if not options.quiet:
            tell("velocity", forward=self.forward, left=twist.linear.y, turn=self.turn, **stamp or {})

    def move(self):
        now = time.monotonic()
        passed = max(0.0, min(now, self.heard_at + options.timeout) - self.moved_at)
        middle = self.heading + self.turn * passed / 2
        self.x += self.forward * passed * math.cos(middle)
        self.y += self.forward * passed * math.sin(middle)
        self.heading, self.moved_at = self.heading + self.turn * passed, now

    def send(self, topic, message):
        if topic not in self.topics or self.mood.get(topic) == "silent":
            return
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(
            time.time_ns() + round(options.skew * 1e9), 10**9
        )
        if self.mood.get(topic) != "frozen":
            self.last[topic] = message, time.monotonic()
        self.topics[topic].publish(self.last[topic][0])

    def send_odometry(self):
        self.move()
        message = Odometry(child_frame_id="base_footprint")
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y = math.nan if self.mood.get("odom") == "nan" else self.x, self.y
        pose.orientation.z, pose.orientation.w = math.sin(self.heading / 2), math.cos(self.heading / 2)
        if time.monotonic() < self.heard_at + options.timeout:
            twist.linear.x, twist.angular.z = self.forward, self.turn
        self.send("odom", message)
        if self.mood.get("odom") == "nan" and "nan" not in self.last:
            self.last["nan"] = None, time.monotonic()
            tell("nan")

    def send_scan(self):
        message = LaserScan(angle_max=math.tau, angle_increment=math.tau / 720, range_min=0.1, range_max=8.0)
        message.ranges = [5.0] * 720
        self.send("scan", message)

    def obey(self):
        for line in sys.stdin:
            self.mood |= (order := json.loads(line))
            if "bumper" in order:
                self.topics["bumper"].publish(Bool(data=order["bumper"]))
            sent = {topic: when for topic, (_, when) in list(self.last.items())}
            tell("state", x=self.x, y=self.y, heading=self.heading, sent=sent, **order)


rclpy.init(args=ros_arguments)
base = Base(rclpy.create_node("small_base"))
threading.Thread(target=base.obey, daemon=True).start()
tell("ready")
rclpy.spin(base.node)
