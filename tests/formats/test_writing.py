import dataclasses
import json
import math
import os

import numpy as np
import pytest
import yaml

from feelway.formats.errors import InputError
from feelway.formats.plain import plain
from feelway.formats.terminal import printable
from feelway.formats.writing import write_atomically, yaml_text
from feelway.formats.yaml_reader import parse_yaml
from feelway.motion.geometry import Pose, Side


def test_written_yaml_reads_back_the_same_in_yaml_1_1_and_1_2():
    texts = ["no", "1e3", "010", "null", "a: b", "é", "two\nlines", "", "1,5", "<<", "no\xa0break", "\x1b"]
    value = {"texts": texts, "numbers": [1e-7, 1e20, -3, 0.1 + 0.2], "points": [[1, 5], [2, 0]]}
    text = yaml_text(value)
    assert parse_yaml(text).value == yaml.safe_load(text) == value


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "new" / "file", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match=r"cannot write .* No space left"):
        write_atomically(tmp_path / "new" / "file", "new")
    assert [path.read_text() for path in (tmp_path / "new").iterdir()] == ["old"]


def test_writing_through_a_link_keeps_the_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "file")
    write_atomically(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "file").read_text() == "text"


def test_any_value_becomes_strict_json():
    loop = []
    loop.append(loop)
    contact = dataclasses.make_dataclass("Contact", ["side", "at"])(Side.LEFT, np.array([1.0, math.nan]))
    value = {
        1: Pose(1, 2),
        "contact": contact,
        "loop": loop,
        "set": {2, 1},
        "other": object(),
        "yes": np.True_,
    }
    assert json.loads(json.dumps(plain(value), allow_nan=False)) == {
        "1": [1, 2, 0],
        "contact": {"side": "left", "at": [1, None]},
        "loop": ["..."],
        "set": [1, 2],
        "other": "<object object>",
        "yes": True,
    }


def test_control_characters_are_spelt_out_for_a_terminal():
    assert printable("é\x1b[2J\n") == "é\\x1b[2J\\n"
    assert printable("a\nb\r", lines=True) == "a\nb\\r"
