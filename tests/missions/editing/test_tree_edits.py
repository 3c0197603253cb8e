"""Each edit, by the very text that it leaves."""

import pytest

from feelway.formats.errors import InputError
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions import check, load

T = "tree"


def at(*steps):
    return [T, *steps]


EDITS = {
    "the first node of an empty file": (
        "# mine\n",
        "add",
        {"name": "grope", "at": ["\0", T], "where": "into"},
        "# mine\ntree: grope\n",
    ),
    "a second node makes a list": (
        "tree: grope  # why\n",
        "add",
        {"name": "walk", "at": at(), "where": "after"},
        "tree:\n  - grope  # why\n  - walk\n",
    ),
    "an item goes above the next one's comment": (
        "tree:\n- grope\n# last\n- walk\n",
        "add",
        {"name": "wait", "at": at(1), "where": "before"},
        "tree:\n- grope\n- wait: 2 s\n# last\n- walk\n",
    ),
    "in brackets it stays in brackets": (
        "tree: [grope, walk: 1 m]",
        "add",
        {"name": "wait", "at": at(1), "where": "after"},
        "tree: [grope, walk: 1 m, wait: 2 s]",
    ),
    "brackets over several lines": (
        "tree: [\n  grope,  # a\n  walk  # b\n]\n",
        "add",
        {"name": "turn", "at": at(1), "where": "after"},
        "tree: [\n  grope,  # a\n  walk,  # b\n  turn\n]\n",
    ),
    "a decorator comes with its options": (
        "tree:\n    - grope\n",
        "add",
        {"name": "retry", "at": at(0), "where": "before"},
        "tree:\n    - retry:\n          attempts: 3\n    - grope\n",
    ),
    "branches are written in their order": (
        "tree:\n  if:\n    else: walk\n",
        "add",
        {"name": "grope", "at": at(), "where": "into"},
        "tree:\n  if:\n    condition: grope\n    else: walk\n",
    ),
    "a recovery's list is not mistaken for its two branches": (
        "tree: {recovery: {do: walk}}\n",
        "add",
        {"name": "turn", "at": at("recovery", "do"), "where": "after"},
        "tree: {recovery: {do: [walk, turn], recover: }}\n",
    ),
    "a recovery's two branches get their names": (
        "tree:\n  recovery:\n    - walk\n    - turn\n",
        "add",
        {"name": "grope", "at": at("recovery", 0), "where": "after"},
        "tree:\n  recovery:\n    do:\n      - walk\n      - grope\n    recover: turn\n",
    ),
    "an expression becomes a check in a list": (
        "tree:\n  while:\n    condition: $time < 1 s\n    do: walk\n",
        "add",
        {"name": "check_left", "at": at("while", "condition"), "where": "after"},
        "tree:\n  while:\n    condition:\n      - check: $time < 1 s\n      - check_left\n    do: walk\n",
    ),
    "a case": (
        "tree:\n  switch:\n    value: $n\n    default: walk\n",
        "add",
        {"name": "turn", "at": at(), "where": "into"},
        "tree:\n  switch:\n    value: $n\n    cases:\n      true: turn\n    default: walk\n",
    ),
    "a node moves with its comments": (
        "tree:\n  # first\n  - grope  # a\n  - fallback:\n      - walk\n",
        "move",
        {"nodes": [at(0)], "at": at(1, "fallback", 0), "where": "after"},
        "tree:\n  - fallback:\n      - walk\n      # first\n      - grope  # a\n",
    ),
    "a comment cannot go in brackets, so they give way": (
        "tree:\n  - grope  # a\n  - fallback: [walk, turn: 5 deg]  # b\n",
        "move",
        {"nodes": [at(0)], "at": at(1), "where": "into"},
        "tree:\n  - fallback:  # b\n      - walk\n      - turn: 5 deg\n      - grope  # a\n",
    ),
    "an expression with a comma is quoted in brackets": (
        "tree:\n  - check: min(1, 2) < 2\n  - fallback: [walk]\n",
        "move",
        {"nodes": [at(0)], "at": at(1), "where": "into"},
        'tree:\n  - fallback: [walk, check: "min(1, 2) < 2"]\n',
    ),
    "wrapping": (
        "tree:\n  # why\n  - walk: 1 m  # a\n  - grope\n",
        "wrap",
        {"nodes": [at(0)], "name": "timeout"},
        "tree:\n  # why\n  - timeout:\n      after: 30 s\n      do:\n        walk: 1 m  # a\n  - grope\n",
    ),
    "wrapping several": (
        "tree: [walk, grope, turn]\n",
        "wrap",
        {"nodes": [at(1), at(0)], "name": "fallback"},
        "tree: [fallback: [walk, grope], turn]\n",
    ),
    "unwrapping": (
        "tree:\n  - fallback:\n      - walk  # a\n      - turn\n  - grope\n",
        "unwrap",
        {"node": at(0)},
        "tree:\n  - walk  # a\n  - turn\n  - grope\n",
    ),
    "another kind": (
        "tree:\n  parallel: {success_count: 1, do: [walk, turn]}\n",
        "become",
        {"node": at(), "name": "fallback"},
        "tree:\n  fallback: {do: [walk, turn]}\n",
    ),
    "a bare list becomes another kind": (
        "tree:\n  - walk\n  - turn\n",
        "become",
        {"node": at(), "name": "fallback"},
        "tree:\n  fallback:\n    - walk\n    - turn\n",
    ),
    "deleting keeps the comment above": (
        "tree:\n  # part one\n  - walk  # a\n  - turn\n",
        "delete",
        {"nodes": [at(0)]},
        "tree:\n  # part one\n  - turn\n",
    ),
    "deleting what is optional takes its key": (
        "tree:\n  if: {condition: a, then: b, else: c}\n",
        "delete",
        {"nodes": [at("if", "else")]},
        "tree:\n  if: {condition: a, then: b}\n",
    ),
    "deleting what is needed leaves its place": (
        "tree:\n  retry:\n    do: [walk]\n    attempts: 2\n",
        "delete",
        {"nodes": [at("retry", "do", 0)]},
        "tree:\n  retry:\n    do:\n    attempts: 2\n",
    ),
    "a copy does not take the anchor": (
        "tree:\n  - &step\n    walk: 1 m\n  - *step\n",
        "duplicate",
        {"nodes": [at(0)]},
        "tree:\n  - &step\n    walk: 1 m\n  - walk: 1 m\n  - *step\n",
    ),
    "an argument through an alias is the anchor's": (
        "tree:\n  - &step {walk: 1 m}\n  - *step\n",
        "set_argument",
        {"node": at(1), "name": "distance", "text": "2 m"},
        "tree:\n  - &step {walk: 2 m}\n  - *step\n",
    ),
    "a merged argument is overridden": (
        "tree:\n  - walk: &far {distance: 1 m}\n  - walk: {<<: *far}\n",
        "set_argument",
        {"node": at(1), "name": "distance", "text": "2 m"},
        "tree:\n  - walk: &far {distance: 1 m}\n  - walk: {<<: *far, distance: 2 m}\n",
    ),
    "a value keeps its anchor, quotes and spacing": (
        "tree:\n  Walk:   {Distance:  &d '1 m'}   # a\n",
        "set_argument",
        {"node": at(), "name": "distance", "text": "2 m"},
        "tree:\n  Walk:   {Distance:  &d '2 m'}   # a\n",
    ),
    "a shorthand is spelt out on its line": (
        "tree:\n  - walk: 1 m  # a\n",
        "set_argument",
        {"node": at(0), "name": "left", "text": "5 cm"},
        "tree:\n  - walk: {distance: 1 m, left: 5 cm}  # a\n",
    ),
    "a bare name gets an argument": (
        "tree:\n  - walk    # a\n",
        "set_argument",
        {"node": at(0), "name": "left", "text": "5 cm"},
        "tree:\n  - walk: {left: 5 cm}    # a\n",
    ),
    "and loses it": (
        "tree:\n  - walk: {left: 5 cm}    # a\n",
        "set_argument",
        {"node": at(0), "name": "left", "text": ""},
        "tree:\n  - walk    # a\n",
    ),
    "an option puts the children under do": (
        "tree:\n  parallel:\n    - walk\n",
        "set_argument",
        {"node": at(), "name": "success_count", "text": "1"},
        "tree:\n  parallel:\n    success_count: 1\n    do:\n      - walk\n",
    ),
    "of a list that is typed anew, only what differs changes": (
        "tree:\n  for_each:\n    in:\n      - [1, 1]  # a\n      - [2, 2]  # b\n      - [3, 3]  # c\n",
        "set_argument",
        {"node": at(), "name": "in", "text": "[[0, 0], [1, 1], [2, 5]]"},
        "tree:\n  for_each:\n    in:\n      - [0, 0]\n      - [1, 1]  # a\n      - [2, 5]  # b\n",
    ),
    "a precondition": (
        "tree:\n  - name: x\n    walk: 1 m\n",
        "set_beside",
        {"node": at(0), "name": "skip_if", "text": "$time > 1 s"},
        "tree:\n  - name: x\n    skip_if: $time > 1 s\n    walk: 1 m\n",
    ),
    "a name": (
        "tree:\n  - grope\n",
        "set_beside",
        {"node": at(0), "name": "name", "text": "007"},
        'tree:\n  - name: "007"\n    grope:\n',
    ),
    "no name": (
        "tree:\n  - name: x\n    wait: 1 s\n",
        "set_beside",
        {"node": at(0), "name": "name", "text": ""},
        "tree:\n  - wait: 1 s\n",
    ),
    "keys that it does not know stay": (
        "tree:\n  - {_later: 1, walk: 1 m}\n",
        "set_argument",
        {"node": at(0), "name": "distance", "text": "2 m"},
        "tree:\n  - {_later: 1, walk: 2 m}\n",
    ),
    "a mission's key goes where it usually stands": (
        "# mine\nname: a\ntree: walk\n",
        "set_key",
        {"sheet": "", "key": "robot", "text": "unitree-g1"},
        "# mine\nname: a\nrobot: unitree-g1\ntree: walk\n",
    ),
    "an expectation": (
        "tree: walk\nexpect: $a\n",
        "set_item",
        {"sheet": "", "key": "expect", "index": 1, "text": "$b"},
        "tree: walk\nexpect:\n  - $a\n  - $b\n",
    ),
    "a parameter's description": (
        "parameters:\n  far: 1 m\ntree: walk\n",
        "set_parameter",
        {"sheet": "", "name": "far", "part": "description", "text": "Far, or not."},
        'parameters:\n  far: {default: 1 m, description: "Far, or not."}\ntree: walk\n',
    ),
    "a short behaviour's first parameter": (
        "behaviours:\n  go: [walk]\ntree: go\n",
        "set_parameter",
        {"sheet": "go", "name": "far", "part": "default", "text": "1 m"},
        "behaviours:\n  go:\n    parameters:\n      far: 1 m\n    do: [walk]\ntree: go\n",
    ),
    "a behaviour is renamed with its calls": (
        "behaviours:\n  go: walk\ntree: [go, {name: x, Go: }]\n",
        "rename_behaviour",
        {"sheet": "go", "to": "stroll"},
        "behaviours:\n  stroll: walk\ntree: [stroll, {name: x, stroll: }]\n",
    ),
}


@pytest.mark.parametrize("case", EDITS)
def test_an_edit_changes_only_what_it_must(desk, case):
    before, edit, arguments, after = EDITS[case]
    opened = desk(before)
    opened.edit(edit, **arguments)
    assert opened.text == after
    opened.do("undo")
    assert opened.text == before


@pytest.mark.parametrize(
    "text",
    [
        "a: b",
        "x # y",
        "[1",
        "- a",
        "'",
        '"q" \\',
        "*a",
        "&a",
        "null",
        "007",
        "{a}",
        "a\nb",
        "\x1b[2J\xa0壁",
        "<b>",
        "%",
    ],
)
@pytest.mark.parametrize("before", ["tree:\n  - log: x\n", "tree: [log: x]\n"])
def test_typed_text_stays_text(desk, before, text):
    opened = desk(before)
    opened.edit("set_argument", node=at(0), name="text", text=text)
    assert parse_yaml(opened.text).value == {"tree": [{"log": text}]}
    assert opened["document"]["sheets"][0]["rows"][1]["arguments"] == [["text", text]]


@pytest.mark.parametrize(
    ("edit", "arguments", "refusal"),
    [
        ("delete", {"nodes": [at(0)]}, r"line 3 repeats this as \*step"),
        ("move", {"nodes": [at(0)], "at": at(2), "where": "after"}, r"\*step with no anchor"),
        ("move", {"nodes": [at(2)], "at": at(2, "invert"), "where": "after"}, "into itself"),
        ("move", {"nodes": [at(2, "invert")], "at": at(2), "where": "into"}, "into itself"),
        ("wrap", {"nodes": [at(0)], "name": "walk"}, "has no children"),
        ("add", {"name": "wlak", "at": at(0), "where": "after"}, "no node 'wlak'"),
        ("add", {"name": "walk", "at": at(9), "where": "after"}, "no longer in the file"),
        ("add", {"name": "walk", "at": at(0), "where": "round"}, "'where'"),
        ("paste", {"text": "a: [", "at": at(0), "where": "after"}, "not YAML"),
        ("paste", {"text": "{a: 1, a: 2}", "at": at(0), "where": "after"}, "duplicate key"),
        ("row", {}, "no edit 'row'"),
    ],
)
def test_what_cannot_be_done_is_refused_and_changes_nothing(desk, edit, arguments, refusal):
    before = "tree:\n  - &step {walk: 1 m}\n  - *step\n  - invert: [fail]\n"
    opened = desk(before)
    with pytest.raises(InputError, match=refusal):
        opened.edit(edit, **arguments)
    assert opened.text == before


LIFTED = """\
world: right-wall
parameters: {gap: 50 cm}
behaviours:
  measure:
    parameters: [contact, gap]
    saves: [wall]
    do:
      - grope  # saves $wall
      - set: {unused: 1}
      - correct_distance: {clearance: $gap}
tree:
  - search_wall
  - measure
  - correct_angle
"""


def test_a_lifted_branch_takes_and_hands_back_the_keys_that_cross_its_edge(desk):
    before = (
        "world: right-wall\nparameters: {gap: 50 cm}\ntree:\n  - search_wall\n  - grope  # saves $wall\n"
        "  - set: {unused: 1}\n  - correct_distance: {clearance: $gap}\n  - correct_angle\n"
    )
    opened = desk(before)
    opened.check()
    answer = opened.edit("lift", nodes=[at(1), at(2), at(3)], name="measure")
    assert (opened.text, answer["selection"]) == (LIFTED, {"nodes": [(T, 1)]})
    assert [problem for problem in check(opened.path) if problem.severity == "error"] == []
    assert load(opened.path).run().truth.pose == load(before).run().truth.pose


def test_messages_and_keys_in_scope_are_put_to_their_nodes(desk):
    opened = desk(
        "tree:\n  - force_success: search_wall\n  - grope: {press: 2 m}\n  - - wlak\nexpect: $nothing\n"
    )
    opened.check()
    found = opened["check"]
    places = [(each.get("node"), each.get("field"), each["severity"]) for each in found["problems"]]
    assert (at(1), "press", "error") in places
    assert (at(2, 0), None, "error") in places
    assert (None, "expect", "error") in places
    scope = {
        key["name"]: key
        for key in found["scopes"][next(index for node, index in found["nodes"] if node == at(1))]
    }
    assert (scope["contact"]["sure"], scope["pose"]["sure"], "wall" in scope) == (False, True, False)
    assert ["x", "a length"] in scope["pose"]["fields"]
