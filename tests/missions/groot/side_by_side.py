"""side_by_side.py FIRST_SEED COUNT: compares the two publishers' replies for random XML trees."""

import itertools
import json
import random
import socket
import struct
import sys
from contextlib import contextmanager
from xml.etree import ElementTree

import behaviortreepy as bt
import msgpack
import zmq

from feelway.behaviours.errors import NodeError
from feelway.behaviours.tree import attach, outline_of
from feelway.formats.journal import Journals
from feelway.missions import load
from feelway.missions.groot.address import Address
from feelway.missions.groot.layout import Layout
from feelway.missions.groot.publisher import Publisher
from feelway.motion.geometry import Pose
from feelway.robots import Parts, Robot, load_robot
from feelway.skills import SkillFailed
from feelway.skills.skill import Skill

TICKS, LEAVES = 10, 6
CONTROLS = ("Sequence", "Fallback", "ReactiveSequence", "ReactiveFallback", "SequenceWithMemory", "Parallel")
CONTROLS += ("AsyncSequence", "AsyncFallback", "ParallelAll")
DECORATORS = (
    *("Inverter", "ForceSuccess", "ForceFailure", "KeepRunningUntilFailure", "RunOnce"),
    *('RetryUntilSuccessful num_attempts="2"', 'Repeat num_cycles="2"', 'Precondition if="@n &lt; 3"'),
)
DECORATORS += ('LoopInt queue="1;2" value="{item}"',)
INSTANTS = ("AlwaysSuccess", "AlwaysFailure", 'Script code="@n += 1"', 'ScriptCondition code="@n != 1"')
CONDITIONS = ('_skipIf="@n == 1"', '_successIf="@n == 2"', '_onSuccess="own := 1.5"', '_while="@n != 4"')
REMAPS = ('label="text" mine="{@n}"', 'item="{outer}"', '_autoremap="true"')
STATUSES = {"R": bt.NodeStatus.RUNNING, "S": bt.NodeStatus.SUCCESS, "F": bt.NodeStatus.FAILURE}
CONTEXT = zmq.Context()
ROBOT = load_robot()
ports = itertools.count(2000, 2)


def random_xml(dice):
    subtrees = []

    def node(depth):
        extra = f' name="n{dice.getrandbits(30)}"' * (dice.random() < 0.3)
        extra += f" {dice.choice(CONDITIONS)}" * (dice.random() < 0.15)
        if depth == 0 or dice.random() < 0.15:
            return f"<{dice.choice([*INSTANTS, *(f'Leaf{each}' for each in range(LEAVES))])}{extra}/>"
        if dice.random() < 0.03:
            # Its child takes no time, since the real one does not halt a child that is running.
            return f'<SkipUnlessUpdated entry="{{@n}}"{extra}><{dice.choice(INSTANTS)}/></SkipUnlessUpdated>'
        if (chance := dice.random()) < 0.15:
            subtrees.append(node(depth - 1))
            return f'<SubTree ID="Part{len(subtrees)}" {dice.choice(REMAPS)}{extra}/>'
        if chance < 0.3:
            opening, count = (
                dice.choice(["IfThenElse", "WhileDoElse", 'Switch2 variable="{@n}" case_1="0" case_2="2"']),
                3,
            )
        else:
            opening, count = (
                (dice.choice(DECORATORS), 1) if chance < 0.55 else (dice.choice(CONTROLS), dice.randint(1, 3))
            )
        children = [node(depth - 1) for _ in range(count)]
        if opening == "WhileDoElse":
            # The real one does not reset its condition, so an action or a loop there repeats its last answer.
            children[0] = f"<{dice.choice(INSTANTS)}/>"
        return f"<{opening}{extra}>{''.join(children)}</{opening.split()[0]}>"

    main = f"""<Sequence><Script code="n := 0; word := 'a b'"/>{node(3)}<Leaf0 name="last"/></Sequence>"""
    trees = [
        f'<BehaviorTree ID="Part{number}">{each}</BehaviorTree>' for number, each in enumerate(subtrees, 1)
    ]
    trees.insert(0, f'<BehaviorTree ID="Main">{main}</BehaviorTree>')
    return f'<root BTCPP_format="4" main_tree_to_execute="Main">{"".join(trees)}</root>'


class Client:
    def __init__(self, port):
        self.socket = CONTEXT.socket(zmq.REQ)
        self.socket.rcvtimeo, self.socket.linger = 20_000, 0
        self.socket.connect(f"tcp://127.0.0.1:{port}")

    def send(self, *frames):
        """The reply, without the tree's random id."""
        self.socket.send_multipart(frames)
        first, *rest = self.socket.recv_multipart()
        return [first[:6], len(first), *rest]

    def ask(self, letter, body=None):
        body = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        return self.send(struct.pack("<BcI", 2, letter.encode(), 1234567), *([] if body is None else [body]))


@contextmanager
def theirs(xml, scripts):
    factory = bt.BehaviorTreeFactory()
    for name, script in scripts.items():
        answers = itertools.cycle(script)

        def answer(*node, answers=answers):
            return STATUSES[next(answers)]

        factory.register_simple_stateful_action(name, answer, answer, lambda *node: None)
    tree = factory.create_tree_from_text(xml)
    publisher = bt.Groot2Publisher(tree, port := next(ports))
    yield Client(port), tree.tick_exactly_once
    del publisher


@contextmanager
def ours(xml, scripts):
    def scripted(name, answers):
        async def leaf(robot) -> None:
            while (answer := next(answers)) == "R":
                await robot.next_tick()
            if answer == "F":
                raise SkillFailed("scripted")

        leaf.__name__ = name.lower()
        return Skill(leaf, (), None)

    skills = [scripted(name, itertools.cycle(script)) for name, script in scripts.items()]
    root, ticks = load(xml, skills=skills).plan().build(), [0]
    outline_of(root)
    publisher = Publisher(Layout(root, "unused"), Address(port=(port := next(ports))), True, bool)
    robot = Robot(ROBOT, Parts(lambda: ticks[0] / 20, lambda: Pose(0.0, 0.0)))
    attach(root, robot, {"start": robot.pose}, Journals(publisher.statuses))
    publisher.begin(simulated=True)

    def tick():
        root.tick_once()
        ticks[0] += 1

    yield Client(port), tick
    publisher._replies.polled.clear()
    publisher.close()


def shape(element):
    return element.tag, dict(sorted(element.attrib.items())), [shape(child) for child in element]


def session(side, xml, scripts, hooked):
    """All that a client is told. With `hooked`, a leaf's result is forced once."""
    with side(xml, scripts) as (client, tick):
        *header, text = client.ask("T")
        whole = ElementTree.fromstring(text)
        trees = whole.findall("BehaviorTree")
        used = {each.tag for tree in trees for each in tree.iter()}
        models = {
            model.get("ID"): (
                model.tag,
                sorted(port.get("name") for port in model if port.get("name", "_")[0] != "_"),
            )
            for model in whole.find("TreeNodesModel")
            if model.get("ID") in used
        }
        told = [
            ("T", header, whole.attrib, list(map(shape, trees))),
            ("models", dict(sorted(models.items()))),
        ]
        names = ";".join(tree.get("_fullpath") or tree.get("ID") for tree in trees).encode()
        told += [("S", client.ask("S")), ("r", client.ask("r", b"start")[:2])]
        if hooked:
            uid = int(next(each for each in trees[0].iter() if each.get("name") == "last").get("_uid"))
            place = {"uid": uid, "position": 0}
            hook = {**place, "enabled": True, "mode": 1, "once": True, "desired_status": "FAILURE"}
            told += [client.ask("I", [hook]), client.ask("D"), client.ask("R", place), client.ask("R", place)]
            told += [
                client.ask("I", hook),
                client.ask("X"),
                client.ask("D"),
                client.ask("A"),
                client.ask("D"),
            ]
            unlock = {**place, "desired_status": "SUCCESS", "remove_when_done": True}
            told += [client.ask("U", unlock), client.ask("I", {**hook, "mode": 0}), client.ask("U", unlock)]
            told += [client.send(b"short"), client.ask("Z"), client.ask("B"), client.ask("B", b"nonesuch")]
        for _ in range(TICKS):
            try:
                tick()
            except (RuntimeError, NodeError):
                return [*told, "an error"]
            *header, recorded = client.ask("t")
            told += [("t", header, [each[1:] for each in struct.iter_unpack("<6sHB", recorded)])]
            told += [("S", client.ask("S")), ("B", msgpack.unpackb(client.ask("B", names)[2]))]
        told += [client.ask("D"), client.ask("r", b"stop")]
        client.socket.close()
        return told


def main(first, count):
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit(
            "The real publisher binds every interface. Run this under: unshare --net, with lo brought up"
        )
    agreed = 0
    for seed in range(first, first + count):
        dice = random.Random(seed)
        xml = random_xml(dice)
        scripts = {
            f"Leaf{each}": dice.choices("RSF", (4, 4, 2), k=dice.randint(1, 5)) for each in range(LEAVES)
        }
        real, own = (session(side, xml, scripts, hooked=seed % 4 == 0) for side in (theirs, ours))
        agreed += real == own
        if real != own:
            step, one, other = next(
                (n, *pair) for n, pair in enumerate(zip(real, own, strict=False)) if pair[0] != pair[1]
            )
            print(f"seed {seed}, reply {step}:\n{xml}\nreal: {one}\nours: {other}\n")
    print(f"{agreed} of {count} trees agree")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
