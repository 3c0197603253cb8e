"""Servers and topics that do as a test says. It imports nothing of Feelway's.

Its arguments say what to offer. A goal of /count runs until it has counted up to its `order`, or for ever
if that is 0. A negative order is rejected, and 13 is aborted.
"""

import json
import queue
import sys
import threading

import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image
from std_msgs.msg import Bool, String
from std_srvs.srv import SetBool
from test_msgs.action import Fibonacci

offered = set(sys.argv[1:])
orders = queue.Queue()
released = threading.Event()
goals = {}
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)


def say(event, **fields):
    print(json.dumps({"event": event, **fields}), flush=True)


def listen():
    for line in sys.stdin:
        order = json.loads(line)
        if order.get("release"):
            released.set()
        else:
            orders.put(order)


def consider(goal):
    say("goal", order=goal.order)
    if "slow_accept" in offered:
        released.wait()
    return GoalResponse.REJECT if goal.order < 0 else GoalResponse.ACCEPT


def accept(handle):
    goals[bytes(handle.goal_id.uuid)] = {"handle": handle, "sequence": [0, 1], "winding_down": 0}
    say("accepted", order=handle.request.order)


def consider_cancel(handle):
    say("cancel", order=handle.request.order)
    if "slow_cancel" in offered:
        released.wait()
    return CancelResponse.REJECT if "stubborn" in offered else CancelResponse.ACCEPT


def conclude(handle):
    goal, order = goals.pop(bytes(handle.goal_id.uuid)), handle.request.order
    end = "canceled" if handle.is_cancel_requested else "abort" if order == 13 else "succeed"
    say("ended", order=order, how=end, running=len(goals))
    getattr(handle, end)()
    return Fibonacci.Result(sequence=goal["sequence"])


def work():
    for goal in goals.values():
        handle, sequence = goal["handle"], goal["sequence"]
        if goal.get("over"):
            continue
        goal["winding_down"] += handle.is_cancel_requested
        if goal["winding_down"] > 4 or len(sequence) == handle.request.order:
            goal["over"] = True
            handle.execute()
        elif "silent" not in offered:
            sequence += [sum(sequence[-2:])] * (len(sequence) < 20)
            handle.publish_feedback(Fibonacci.Feedback(sequence=sequence))
    while not orders.empty():
        order = orders.get()
        state.update(order)
        if "once" in order:
            publishers["door"].publish(Bool(data=order["once"]))
    if "door" in publishers and state.get("door") is not None:
        publishers["door"].publish(Bool(data=state["door"]))


def switch(request, response):
    say("request", data=request.data)
    if "slow_service" in offered:
        released.wait()
    response.success, response.message = request.data, "on" if request.data else "they are stuck"
    return response


def placed(message):
    position, turn = message.pose.position, message.pose.orientation
    where = [position.x, position.y, position.z, turn.z, turn.w]
    say("pose", frame=message.header.frame_id, stamp=message.header.stamp.sec, where=where)


rclpy.init()
node = rclpy.create_node("servers")
publishers, state = {}, {}
if "count" in offered:
    callbacks = {
        "goal_callback": consider,
        "handle_accepted_callback": accept,
        "cancel_callback": consider_cancel,
    }
    server = ActionServer(node, Fibonacci, "count", conclude, **callbacks)
if "lights" in offered:
    node.create_service(SetBool, "lights", switch)
if "say" in offered:
    node.create_subscription(String, "say", lambda message: say("said", text=message.data), 10)
    node.create_subscription(String, "mode", lambda message: say("mode", text=message.data), LATCHED)
    node.create_subscription(PoseStamped, "there", placed, 10)
if "door" in offered:
    publishers["door"] = node.create_publisher(Bool, "door", BEST_EFFORT if "best_effort" in offered else 10)
if "latched" in offered:
    publishers["picture"] = node.create_publisher(Image, "picture", LATCHED)
    publishers["picture"].publish(Image(height=480, width=640, encoding="mono8", data=bytes([7]) * 480 * 640))
node.create_timer(0.05, work)
threading.Thread(target=listen, daemon=True).start()
say("ready")
rclpy.spin(node)
