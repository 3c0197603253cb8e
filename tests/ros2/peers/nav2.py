"""Stands in for Nav2's servers, under their names and types, and for TF. It imports nothing of Feelway's.

Its robot is a point that the controller moves along the path. Its arguments say what goes wrong.
"""

import json
import math
import sys
from functools import partial

import rclpy
from geometry_msgs.msg import PoseStamped, TransformStamped
from nav2_msgs.action import BackUp, ComputePathThroughPoses, ComputePathToPose, FollowPath, Spin, Wait
from nav2_msgs.srv import ClearEntireCostmap, IsPathValid
from rclpy.action import ActionServer, CancelResponse
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

wrong = set(sys.argv[1:])
#: Where the odometry's frame lies on the map, and the robot.
ODOM = (10.0, 20.0, math.pi / 2)
place = [1.0, 2.0]
goals, replies, happened = {}, {}, set()
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def say(event, **fields):
    happened.add(event)
    print(json.dumps({"event": event, **fields}), flush=True)


def flat(stamped):
    position, turn = stamped.pose.position, stamped.pose.orientation
    return [stamped.header.frame_id, position.x, position.y, 2 * math.atan2(turn.z, turn.w)]


def end(name, how, result):
    handle = goals.pop(name)
    replies[bytes(handle.goal_id.uuid)] = how, result
    say("ended", server=name, how=how)
    handle.execute()


def conclude(handle):
    how, result = replies.pop(bytes(handle.goal_id.uuid))
    getattr(handle, how)()
    return result


def accept(name, kind, begin, handle):
    if name in goals:
        say("preempted", server=name)
        end(name, "abort", kind.Result())
    goals[name] = handle
    begin(name, handle.request)


def plan(name, goal):
    ends = goal.goals if name == "compute_path_through_poses" else [goal.goal]
    say(
        "call",
        server=name,
        planner=goal.planner_id,
        goals=[flat(each) for each in ends],
        use_start=goal.use_start,
    )
    result = KINDS[name].Result()
    if "no_path" in wrong:
        result.error_code, result.error_msg = result.GOAL_OCCUPIED, "the goal is occupied"
        return end(name, "abort", result)
    result.path.header.frame_id, (x, y), last = "map", place, ends[-1].pose
    count = 1 + int(math.dist(place, (last.position.x, last.position.y)) / 0.1)
    for step in range(count + 1):
        pose = PoseStamped()
        pose.pose.position.x = x + (last.position.x - x) * step / count
        pose.pose.position.y = y + (last.position.y - y) * step / count
        pose.pose.orientation = last.orientation
        result.path.poses.append(pose)
    return end(name, "succeed", result)


def follow(name, goal):
    poses = goal.path.poses
    say("call", server=name, controller=goal.controller_id, first=flat(poses[0]), last=flat(poses[-1]))
    if "stuck" in wrong:
        end(name, "abort", FollowPath.Result(error_code=105, error_msg="Failed to make progress"))


def recover(name, goal):
    if name == "spin":
        say("call", server=name, amount=goal.target_yaw, allowance=goal.time_allowance.sec)
    elif name == "wait":
        say("call", server=name, amount=goal.time.sec)
    else:
        say("call", server=name, amount=goal.target.x, speed=goal.speed)
    end(name, "succeed", KINDS[name].Result())


def clear(name, request, response):
    say("call", server=name)
    return response


def validate(request, response):
    say("validated", first=flat(request.path.poses[0]), max_cost=request.max_cost)
    response.success, response.is_valid = True, "blocked" not in wrong
    if not response.is_valid:
        response.invalid_pose_indices = [len(request.path.poses) - 1]
    return response


def drive():
    handle = goals["follow_path"]
    if handle.is_cancel_requested:
        return end("follow_path", "canceled", FollowPath.Result())
    last = handle.request.path.poses[-1].pose.position
    left = math.dist(place, (last.x, last.y))
    # It dawdles until the tree has replanned, and near the goal has checked the path, however slow that is.
    awaited = "validated" if left < 3 else "preempted" if left < 5 else "ready"
    step = 0.0 if "endless" in wrong or ("dawdle" in wrong and awaited not in happened) else 0.15
    if left <= step:
        place[:] = last.x, last.y
        return end("follow_path", "succeed", FollowPath.Result())
    place[:] = (place[0] + (last.x - place[0]) * step / left, place[1] + (last.y - place[1]) * step / left)
    feedback = FollowPath.Feedback()
    feedback.tracking_feedback.distance_to_goal, feedback.tracking_feedback.position_tracking_error = (
        left,
        0.125,
    )
    return handle.publish_feedback(feedback)


def transform(parent, child, x, y, yaw):
    each = TransformStamped(child_frame_id=child)
    each.header.frame_id = parent
    each.transform.translation.x, each.transform.translation.y = x, y
    each.transform.rotation.z, each.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return each


def work():
    if "follow_path" in goals:
        drive()
    base = transform("odom", "base_footprint", place[1] - ODOM[1], ODOM[0] - place[0], -ODOM[2])
    tf.publish(TFMessage(transforms=[base] if "lost" in wrong else [base, transform("map", "odom", *ODOM)]))


KINDS = {
    "compute_path_to_pose": ComputePathToPose,
    "compute_path_through_poses": ComputePathThroughPoses,
    "follow_path": FollowPath,
    "spin": Spin,
    "wait": Wait,
    "backup": BackUp,
}
rclpy.init()
node = rclpy.create_node("nav2")
for name, kind in KINDS.items():
    begin = plan if "compute" in name else follow if name == "follow_path" else recover
    callbacks = {
        "cancel_callback": lambda handle: CancelResponse.ACCEPT,
        "handle_accepted_callback": partial(accept, name, kind, begin),
    }
    ActionServer(node, kind, name, conclude, **callbacks)
for costmap in ("local", "global"):
    node.create_service(
        ClearEntireCostmap, f"{costmap}_costmap/clear_entirely_{costmap}_costmap", partial(clear, costmap)
    )
node.create_service(IsPathValid, "is_path_valid", validate)
tf = node.create_publisher(TFMessage, "/tf", 100)
static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
static.publish(TFMessage(transforms=[transform("base_footprint", "base_link", 0.0, 0.0, 0.0)]))
selector = node.create_publisher(String, "controller_selector", LATCHED)
selector.publish(String(data="Careful"))
node.create_timer(0.05, work)
say("ready")
rclpy.spin(node)
