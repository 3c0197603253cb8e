"""Randomly damaged copies of the bundled files. FEELWAY_DAMAGED_COPIES=1000 makes a long run of it."""

import copy
import json
import os
import re
from random import Random

import pytest

from feelway.formats.errors import InputError
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions import check, load
from feelway.missions.language.files import LIBRARY
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.vocabulary import BEHAVIOURS
from feelway.worlds import loading as worlds

COPIES = int(os.environ.get("FEELWAY_DAMAGED_COPIES", 12))

SCRAPS = [
    *"\t\n\r\0:-[]{},#&*!|>'\"%@$?\\°\x85\u2028",
    "<<: ",
    "- ",
    ": ",
    "---\n",
    "&a ",
    "*a",
    "!!set ",
    "${",
]
VALUES = [
    *(None, True, False, 0, -1, 0.5, 1e-300, 1e300, -1e9, 10**40, "", " ", "no", "forever", "a\0b", "/", "."),
    *(
        [],
        {},
        [[]],
        [None],
        [0, 0],
        [[0, 0], [0, 0]],
        {"": None},
        {"do": None},
        {"name": []},
        {"uniform": [1, 0]},
    ),
    *(
        "$",
        "$goal",
        "$pose.x",
        "$time / 0",
        "$nothing",
        "-1 m",
        "0 s",
        "1e308 km",
        "90",
        "1,5",
        "nan",
        "[",
        "()",
    ),
]
KEYS = [*KINDS, "do", "then", "else", "name", "save_as", "parameters", "saves", "include", "world", "expect"]


def damage_text(text, random):
    lines, at = text.splitlines(keepends=True), random.randrange(len(text))
    one, other = random.randrange(len(lines)), random.randrange(len(lines))
    word = random.choice(list(re.finditer(r"[\w.$]+", text)))
    return random.choice(
        [
            text[:at],
            text[:at] + text[at + random.randint(1, 8) :],
            text[:at] + random.choice(SCRAPS) + text[at:],
            text[:at] + chr(random.randrange(0x300)) + text[at + 1 :],
            text[: word.start()] + str(random.choice(VALUES)) + text[word.end() :],
            "".join(lines[:one] + lines[one + 1 :]),
            "".join([*lines[:one], lines[other], *lines[one:]]),
            "".join([*lines[:one], " " * random.randrange(9) + lines[one].lstrip(), *lines[one + 1 :]]),
        ]
    )


def damage_structure(text, random):
    """The copy is still YAML, so the damage gets past the parser."""
    root = copy.deepcopy(parse_yaml(text).value)
    for _ in range(random.randint(1, 2)):
        holders = [root]
        for holder in holders:
            parts = holder.values() if isinstance(holder, dict) else holder
            holders += [part for part in parts if isinstance(part, dict | list) and part]
        holder = random.choice(holders)
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        roll = random.random()
        if roll < 0.2 and isinstance(holder, dict):
            holder[random.choice(KEYS)] = holder.pop(key)
        elif roll < 0.35:
            holder[key] = {random.choice(KEYS): holder[key]}
        else:
            holder[key] = copy.deepcopy(random.choice(holders if roll < 0.5 else VALUES))
    return json.dumps(root, indent=1)


def damaged_copies(text, name):
    for number in range(COPIES):
        random = Random(f"{name} {number}")
        damaged = (damage_structure if number % 2 else damage_text)(text, random).encode()
        if number % 12 == 0 and damaged:
            at = random.randrange(len(damaged))
            damaged = damaged[:at] + random.randbytes(2) + damaged[at + 2 :]
        yield damaged


def survives(path, start):
    """It is refused with a message about the file, or else it starts to run."""
    problems = check(path)
    assert all(problem.message and "\n" not in problem.message for problem in problems)
    try:
        result = start(goal=(1, 0), max_time=0.2)
    except InputError as error:
        return bool(error.problems)
    # Whatever else is wrong is found before the run, or is a value that only the run could work out.
    return result.status != "error" or not re.search(r"\b[A-Z]\w+Error\b", result.reason)


@pytest.mark.parametrize("original", sorted(LIBRARY.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_damaged_mission_is_refused_or_runs(original, write):
    for damaged in damaged_copies(original.read_text("utf-8"), original.stem):
        path = write("damaged.yaml", damaged)
        assert survives(path, lambda path=path, **options: load(path).run(**options)), damaged


@pytest.mark.parametrize("original", sorted(BEHAVIOURS.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_damaged_behaviour_is_refused_or_runs(original, write):
    body = re.sub(r"(?m)^(?=.)", "    ", original.read_text("utf-8"))
    for damaged in damaged_copies(f"tree: mine\nbehaviours:\n  mine:\n{body}", original.stem):
        path = write("damaged.yaml", damaged)
        assert survives(path, lambda path=path, **options: load(path).run(**options)), damaged


@pytest.mark.parametrize("original", sorted(worlds.LIBRARY.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_damaged_world_is_refused_or_is_walked_in(original, write):
    steer = load("steer")
    for damaged in damaged_copies(original.read_text("utf-8"), original.stem):
        path = write("damaged.yaml", damaged)
        assert survives(path, lambda path=path, **options: steer.run(world=path, **options)), damaged
