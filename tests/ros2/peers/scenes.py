"""Serves one scene after another in lock-step, so that each check of a suite need not start a process."""

import json
import os
import queue
import sys
import threading

from feelway.harness.serving.server import Server
from feelway.robots import Setup, load_robot
from feelway.worlds import load_world

orders = queue.Queue()
threading.Thread(target=lambda: [orders.put(json.loads(line)) for line in sys.stdin], daemon=True).start()
while True:
    if "world" not in (order := orders.get()):
        continue
    os.environ["ROS_DOMAIN_ID"] = str(order["domain"])
    world = load_world(order["world"])
    with Server(Setup(load_robot(order["robot"]), world, world.start, on_collision="continue")) as server:
        print(json.dumps({"event": "serving", "scene": order["scene"]}))
        server.run(lambda: not orders.empty(), speed=None)
        truth = server.backend.truth()
    told = {"collisions": truth.collisions, "fell": truth.fell, "force": truth.peak_force}
    print(json.dumps({"event": "ended", "scene": order["scene"], **told}))
