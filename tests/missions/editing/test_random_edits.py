"""Random edits of every bundled mission, and of one mission in each way that people write and save YAML."""

import codecs
import json
import random
import re
from collections import Counter

import pytest

from feelway.formats.errors import InputError
from feelway.formats.reading import decode
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions import load
from feelway.missions.editing.text.spans import Source
from feelway.missions.editing.written_tree import WrittenTrees
from feelway.missions.language.files import LIBRARY
from feelway.missions.language.kinds import KINDS

BUNDLED = {path.stem: path.read_bytes() for path in sorted(LIBRARY.glob("*.yaml"))}
STYLES = """\
# A header, café
---
name: 'Every style'   # note 1
parameters: [far]
behaviours:
    shuffle: [walk: 5 cm, walk: -5 cm]   # note 2
    pace:
        description: |
            Two
            lines
        do: {walk: {distance: &far 1 m}}
tree:
# note 3
-   Search-Wall      # note 4
-   walk:
        distance: *far   # note 5

-   - turn: 5 deg
    - {name: pause, wait: 2 s}
-   selector: [   # note 6
        fail,   # note 7
        {invert: succeed},
        log: "a, b"
    ]
-   log: >-
        folded
        text
-   while: {condition: $time < 1 s, do: [shuffle, pace], limit: 2}
-   recovery: [fail, succeed]
-   parallel: {wait: 1 s}
-   switch:
        value: $time > 0
        cases: {true: succeed, false: [fail]}
        # note 8
        default:
            # note 9
            walk_to: {x: 1, y: 2}
"""
SAVED = {
    "styles": STYLES.encode(),
    "crlf, with no last line end": STYLES.rstrip().replace("\n", "\r\n").encode(),
    "mixed line ends": STYLES.replace(":\n", ":\r\n").encode(),
    "utf-8 with a mark": codecs.BOM_UTF8 + STYLES.encode(),
    "utf-16": STYLES.encode("utf-16"),
    "utf-16-be with no mark": STYLES.encode("utf-16-be"),
    "windows-1252": STYLES.encode("cp1252"),
    "comments in shift-jis": STYLES.replace("café", "").replace("note", "壁。").encode("shift-jis"),
    "json": json.dumps(parse_yaml(STYLES).value, indent=1).encode(),
}
FILES = BUNDLED | SAVED
#: Why an edit that is picked at random may rightly be refused.
REFUSALS = (
    "into itself|has no children|only a place|no node here|no place for what|repeats this|with no anchor"
)


def leaves(opened):
    """Each node that has no branches, with its arguments, in the order of the file."""
    rows = [row for sheet in opened["document"]["sheets"] for row in sheet["rows"]]
    is_leaf = lambda row: row["name"] and not (row["name"] in KINDS and KINDS[row["name"]].branches)  # noqa: E731
    return [(row["name"], str(row["arguments"]), tuple(row["route"])) for row in rows if is_leaf(row)]


def random_edit(opened, chance, palette):
    rows = [row for sheet in opened["document"]["sheets"] for row in sheet["rows"]]
    row, other = chance.choice(rows), chance.choice(rows)
    node, name = row["route"], chance.choice([*KINDS, "walk", "grope", "turn", "walk_to"])
    place = {"at": other["route"], "where": chance.choice(["before", "after", "into"])}
    fields = term.names if (term := palette.find(row["name"])) else []
    value = chance.choice(["", "2 m", "$a > 1", "[1, 2]", "min($a, 2)", "x: y"])
    return chance.choice(
        [
            ("add", {"name": name, **place}),
            *[("move", {"nodes": [node], **place})] * 3,
            (
                "wrap",
                {"nodes": [node], "name": chance.choice([each for each in KINDS if KINDS[each].branches])},
            ),
            ("unwrap", {"node": node}),
            ("become", {"node": node, "name": name}),
            ("duplicate", {"nodes": [node]}),
            ("delete", {"nodes": [node]}),
            ("set_beside", {"node": node, "name": "name", "text": value}),
            *[
                ("set_argument", {"node": node, "name": chance.choice(fields), "text": value})
                for _ in fields[:2]
            ],
            ("furnish", {"piece": chance.choice(["post", "drop"]), "at": [2, chance.random()]}),
            ("place", {"things": [{"route": ["start"], "at": [chance.random(), 0], "heading": 0.5}]}),
            ("set_parameter", {"sheet": "", "name": "far", "part": "default", "text": value}),
        ]
    )


@pytest.mark.parametrize("name", FILES)
def test_random_edits_and_then_their_undos_give_the_file_back_byte_for_byte(desk, palette, name):
    opened, chance = desk(FILES[name]), random.Random(name)
    opened.check()
    contents = [FILES[name]]
    for _ in range(25):
        edit, arguments = random_edit(opened, chance, palette)
        before, text = leaves(opened), opened["document"]["text"]
        try:
            selection = opened.edit(edit, **arguments)["selection"]
        except InputError as error:
            if re.search(REFUSALS, str(error)):
                continue
            pytest.fail(f"{edit} {arguments} was refused: {error}\n{text}")
        after, document = leaves(opened), opened["document"]
        routes = [row["route"] for sheet in document["sheets"] for row in sheet["rows"]]
        assert all(list(route) in routes for route in selection.get("nodes", ())), (text, edit, arguments)
        if edit == "delete":
            gone = tuple(arguments["nodes"][0])
            before = [leaf for leaf in before if leaf[2][: len(gone)] != gone]
        if edit in ("move", "wrap", "unwrap", "delete", "set_beside", "furnish", "place"):
            assert Counter(leaf[:2] for leaf in after) == Counter(leaf[:2] for leaf in before), (
                text,
                edit,
                arguments,
            )
        if edit not in ("delete", "unwrap", "become", "duplicate") and arguments.get("text") != "":
            assert sorted(re.findall("# .*", document["text"])) == sorted(re.findall("# .*", text)), (
                text,
                edit,
                arguments,
            )
        if opened.path.read_bytes() != contents[-1]:
            contents.append(opened.path.read_bytes())
    assert len(contents) > 5
    for content in reversed(contents[:-1]):
        opened.do("undo")
        assert opened.path.read_bytes() == content
    for _ in contents[1:]:
        opened.do("redo")
    assert opened.path.read_bytes() == contents[-1]


@pytest.mark.parametrize("name", FILES)
def test_changing_one_argument_changes_one_line(desk, palette, name):
    opened, original = desk(FILES[name]), FILES[name]
    lines = decode(original, name).splitlines(keepends=True)
    for row in opened["document"]["sheets"][0]["rows"]:
        is_one_line = row["lines"] and row["lines"][0] == row["lines"][1]
        term = palette.find(row["name"])
        unwritten = term.names[:1] if is_one_line and term and not term.is_kind else []
        for argument in {*dict(row["arguments"]), *unwritten}:
            # These two are written over several lines.
            if re.fullmatch(r'folded text|{"x".*', dict(row["arguments"]).get(argument, "")):
                continue
            opened.edit("set_argument", node=row["route"], name=argument, text="$other")
            content = opened.path.read_bytes()
            changed = [
                pair
                for pair in zip(lines, decode(content, name).splitlines(keepends=True), strict=True)
                if pair[0] != pair[1]
            ]
            assert len(changed) == 1
            assert "$other" in changed[0][1]
            assert sum(a != b for a, b in zip(original.split(b"\n"), content.split(b"\n"), strict=True)) == 1
            opened.do("undo")


@pytest.mark.parametrize("name", [*BUNDLED, "styles"])
def test_the_editor_sees_the_tree_that_the_reader_does(palette, name):
    text = FILES[name].decode().replace("[far]", "{}")

    def as_read(node):
        return (
            node.name,
            sorted(key for key, each in node.arguments.items() if each.text),
            [*map(as_read, node.children)],
        )

    def as_written(node):
        arguments = [key for key in node.arguments if key not in ("save_as", "as")]
        return node.name, sorted(arguments), [*map(as_written, node.filled)]

    assert as_written(WrittenTrees(Source(text), palette).sheets[0].root) == as_read(load(text)._main.body)


def test_text_that_an_old_encoding_cannot_hold_is_refused(desk):
    opened = desk("name: café\ntree: walk\n".encode("cp1252"))
    with pytest.raises(InputError, match="cp1252, which cannot hold '壁'"):
        opened.edit("set_key", sheet="", key="description", text="壁")
    opened.edit("set_key", sheet="", key="description", text="très")
    assert opened.path.read_bytes() == "name: café\ndescription: très\ntree: walk\n".encode("cp1252")
