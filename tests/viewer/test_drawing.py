import csv
import io
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor

from feelway.formats.errors import InputError
from feelway.formats.recording.events import Recording, Saved, Transition
from feelway.viewer.drawing import choose_format, draw_recording, draw_tree
from feelway.viewer.theme import colour

SVG = "{http://www.w3.org/2000/svg}"


def test_a_tree_as_text(failed):
    assert draw_recording(failed, "text").splitlines() == [
        "Patrol",
        "└─ sequence",
        "   ├─ walk  distance: 2 m",
        "   ├─ search_wall",
        "   └─ fallback",
        "      ├─ retry  attempts: 2",
        "      │  └─ grope",
        "      └─ turn",
    ]


def test_no_two_boxes_of_an_svg_tree_overlap(failed):
    root = ElementTree.fromstring(draw_tree("Patrol", failed.header.tree, "svg"))
    rects = [rect for rect in root.iter(f"{SVG}rect") if rect.get("x")]
    boxes = [[float(rect.get(key)) for key in ("x", "y", "width", "height")] for rect in rects]
    overlaps = sum(
        x < u + w and u < x + a and y < v + h and v < y + b for x, y, a, b in boxes for u, v, w, h in boxes
    )
    assert overlaps == len(boxes) == 7


def test_names_stay_text_in_svg(awkward):
    for svg in (draw_tree(awkward.header.name, awkward.header.tree, "svg"), draw_recording(awkward, "svg")):
        root = ElementTree.fromstring(svg)
        assert {each.tag.removeprefix(SVG) for each in root.iter()} <= {
            "svg",
            "title",
            "rect",
            "g",
            "path",
            "text",
        }
        assert '</script><b id="x">&amp;' in root.find(f"{SVG}title").text


def test_names_stay_within_their_quotes_in_dot_and_mermaid(awkward, failed):
    def skeleton(recording, kind):
        text = re.sub(r"accTitle: [\w #;,./]*", "", draw_recording(recording, kind))
        return re.sub(r'"(?:[^"\\\n]|\\.)*"', "", text)

    assert skeleton(awkward, "dot") == skeleton(failed, "dot")
    assert skeleton(awkward, "mermaid") == skeleton(failed, "mermaid")
    assert "<b " not in draw_recording(awkward, "mermaid")
    assert draw_recording(failed, "dot").count("->") == draw_recording(failed, "mermaid").count("-->") == 6


def test_a_picture_shows_the_robot_where_it_was(failed):
    def body_column(time):
        pixels = np.asarray(Image.open(io.BytesIO(draw_recording(failed, "png", time))))
        return np.nonzero((pixels == ImageColor.getrgb(colour("robot"))).all(axis=2))[1].mean()

    start, quarter, end = map(body_column, (0, 1, 4))
    assert (quarter - start) / (end - start) == pytest.approx(0.25, abs=0.02)


def test_a_gif_plays_in_real_time_and_loops(failed):
    gif = Image.open(io.BytesIO(draw_recording(failed, "gif", 0.5)))
    assert (gif.n_frames, gif.info["duration"], gif.info["loop"]) == (6, 100, 0)


def test_a_run_that_was_not_recorded_still_has_a_picture(failed):
    result = {**failed.result, "truth": {"path": [[0, 0, 0, 0], [10, 2, 0, 1]]}}
    assert "The mission failed at 10.0 s" in draw_recording(Recording.sketch(failed.header, result), "svg")


def test_csv_has_each_signal_at_each_transition_and_no_formula(failed):
    events = [*failed.events, Transition(9.0, "turn", "failure", "=1+1", {})]
    rows = list(csv.DictReader(io.StringIO(draw_recording(replace(failed, events=events), "csv"))))
    (row,) = (row for row in rows if row["time"] == "9.0")
    assert (row["label"], row["reason"], row["body.x"]) == ("turn", "'=1+1", "2.0")
    assert float(row["body.heading"]) == pytest.approx(np.pi / 4, abs=1e-6)


def test_csv_has_each_number_on_the_blackboard_while_it_is_one(failed):
    later = [Saved(10.5, "contact", {"pressed": True, "path": list(range(50))}), Saved(11.0, "laps", "many")]
    text = draw_recording(replace(failed, events=[*failed.events, *later]), "csv")
    rows = {(row["time"], row["label"]): row for row in csv.DictReader(io.StringIO(text))}
    names = [name for name in rows["0.0", "walk"] if name.startswith("$")]
    assert names == ["$contact.point[0]", "$contact.point[1]", "$contact.pressed", "$laps"]
    assert {key: [rows[key][name] for name in names] for key in rows if key[0] in ("0.0", "8.0", "10.5")} == {
        ("0.0", "sequence"): ["", "", "", ""],
        ("0.0", "walk"): ["", "", "", ""],
        ("8.0", "grope"): ["2.2", "-0.6", "", "1"],
        ("8.0", "retry"): ["2.2", "-0.6", "", "1"],
        ("8.0", "turn"): ["2.2", "-0.6", "", "2"],
        ("10.5", ""): ["", "", "1", "2"],
    }


def test_the_format_follows_the_flag_and_then_the_suffix():
    assert choose_format(None, None) == "text"
    assert choose_format(None, Path("a.MMD")) == "mermaid"
    assert choose_format("dot", Path("a.svg")) == "dot"
    with pytest.raises(InputError, match="Did you mean 'mermaid'"):
        choose_format("mermade", None)
    with pytest.raises(InputError, match="Add --format"):
        choose_format(None, Path("a.pdf"))


def test_what_cannot_be_drawn_says_why(failed):
    with pytest.raises(InputError, match="record a run first"):
        draw_tree("Patrol", failed.header.tree, "gif")
    with pytest.raises(InputError, match=r"runs from 0 to 10\.0 s"):
        draw_recording(failed, "png", 11)


def test_the_signals_of_a_user_s_part_are_not_taken_for_a_limb(failed):
    tracks = {**failed.tracks, **dict.fromkeys(("arm", "foot"), failed.tracks["force/right"])}
    assert draw_recording(replace(failed, tracks=tracks), "svg") == draw_recording(failed, "svg")
