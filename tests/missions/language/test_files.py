"""Missions as people save them, and missions past the limits."""

import codecs
import math
from pathlib import Path

import pytest

from feelway.formats.errors import InputError
from feelway.missions import check, load

CLEAN = Path(__file__).with_name("format-1.yaml").read_text("utf-8")


def respelt(*pairs):
    text = CLEAN
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


VARIANTS = {
    "clean": CLEAN,
    "BOM": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": respelt("30 deg", "30°").encode("cp1252"),
    "CRLF": respelt("\n", "\r\n"),
    "CR": respelt("\n", "\r"),
    "no-break spaces": respelt("0.1 m", "0.1\xa0m", "  - ", "\xa0 - "),
    "document marks": f"%YAML 1.2\n---\n{CLEAN}...\n",
    "anchors and merge keys": respelt(
        "{stride: {length: $far}}", "{stride: &leg {length: $far}}", "{length: $far, save", "{<<: *leg, save"
    ),
    "exponents": respelt("0.001", "1e-3", "0.1 m", "1E-1"),
    "other units": respelt("0.1 m", "100mm", "30 deg", "pi / 6"),
    "Dashed-Names": respelt("stride", "Long-Stride", "save_as", "Save-As", "turn:", "Turn:"),
    "CamelCase": respelt("  stride:\n", "  long_stride:\n", "stride: {", "LongStride: {", "tree:", "Tree:"),
    "selector": respelt("fallback", "selector"),
    "behaviors": respelt("behaviours", "behaviors"),
    "names such as no and on": respelt("stride:", "on:", "far", "no", "second leg", "off"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_file_as_people_save_it_gives_the_same_run(write, variant):
    mission = load(write("mission.yaml", VARIANTS[variant]))
    result = mission.run()
    assert result.status == "success"
    assert result.blackboard["end"] == pytest.approx((0.2 * math.cos(math.pi / 6), 0.1, math.pi / 6))
    assert mission.description.startswith("Turn 30°")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (respelt("    - wait", "\t- wait"), "26:1: YAML does not allow a tab"),
        (CLEAN + "name: again", "29:1: duplicate key 'name'"),
        (CLEAN + "behaviors: {}", "29:1: duplicate key 'behaviours', in two spellings"),
        (respelt("wait: 0.001", "wait: 0,5 s"), "26:13: 'duration': '0,5 s' has a decimal comma"),
        (respelt("30 deg", "0,5"), "20:21: '0,5' looks like a decimal comma"),
        (respelt("30 deg", ".nan"), "20:21: '.nan': NaN"),
        (respelt("0.1 m", "NaN"), "10:18: 'far': .*NaN"),
        (respelt("format: 1", "format: 2"), "2:9: this mission has format 2"),
        ("", "1:1: the file is empty"),
        ("walls: []", "1:1: this is a world, not a mission"),
        ("goal: [1, 0]", "1:1: this is a world, not a mission"),
        ("- walk: 1", "1:1: a mission is a mapping.*'tree:'"),
        ("sequence: [walk: 1]", "1:1: 'sequence' is a node.*'tree:'"),
        ("behaviours: {a: fail}", "1:1: this file has behaviours but no 'tree'"),
        (b"\x89PNG\r\n\x1a\n\x00\x81", "1:1: this is not a text file"),
    ],
    ids=lambda each: repr(each[-30:]),
)
def test_what_is_ambiguous_gets_a_message_that_names_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"mission.yaml:{message}") as caught:
        load(write("mission.yaml", text))
    assert len(caught.value.problems) == 1


def doubling(first, line):
    return first + "".join(line.format(level + 1, level) for level in range(60))


PAST_A_LIMIT = {
    "limit of 4 MB": "tree: succeed\n" + "# padding\n" * 2**19,
    "limit of 200 levels": "tree: " + "[" * 100_000,
    "limit of 100 deep. Flatten the tree": "tree: " + "[" * 101 + "succeed" + "]" * 101,
    "limit of 100 deep. Flatten it": "tree: b0\nbehaviours:\n  b2000: fail\n"
    + "".join(f"  b{level}: b{level + 1}\n" for level in range(2000)),
    "limit of 200,000 values": doubling("tree:\n  - &a0 succeed\n", "  - &a{0} [*a{1}, *a{1}]\n"),
    "limit of 20,000 nodes": doubling("tree: b60\nbehaviours:\n  b0: fail\n", "  b{0}: [b{1}, b{1}]\n"),
    "limit of 20,000 nodes, counting": f"tree: {['b'] * 60}\nbehaviours: {{b: {['align_with_wall'] * 60}}}",
    "limit of 400,000 values": f"tree: {['b'] * 700}\nbehaviours: {{b: {{set: {{a: {[1] * 700}}}}}}}",
    "stopped after 200 errors": "tree:\n" + "".join(f"  - wait: {index} m\n" for index in range(300)),
}


@pytest.mark.parametrize("message", PAST_A_LIMIT)
def test_a_mission_past_a_limit_is_refused(write, message):
    assert message in check(write("mission.yaml", PAST_A_LIMIT[message]))[-1].message


def test_a_long_chain_of_includes_is_refused(write):
    for index in range(210):
        path = write(f"{index}.yaml", f"include: {index - 1}.yaml" if index else "behaviours: {a: fail}")
    assert any("limit of 200 files" in problem.message for problem in check(path))


def test_a_mission_at_the_limit_of_depth_loads_and_runs():
    assert load("tree: " + "{invert: " * 99 + "fail" + "}" * 99).run().status == "success"
