import random

import pytest
from mcap.writer import Writer

from feelway.formats.errors import InputError
from feelway.formats.recording.reader import is_recording, read_recording


def foreign(path, metadata=None):
    with path.open("wb") as stream:
        writer = Writer(stream)
        writer.start()
        if metadata:
            writer.add_metadata("feelway", metadata)
        writer.add_message(writer.register_channel("/imu", "json", 0), 0, b"{}", 0)
        writer.finish()
    return path


def test_what_is_no_recording_gets_a_clear_message(tmp_path):
    (tmp_path / "empty.mcap").touch()
    (tmp_path / "m.yaml").write_text("tree: walk")
    for path, message in {
        tmp_path / "missing.mcap": "cannot read the recording",
        tmp_path: "not a file",
        tmp_path / "empty.mcap": "the file is empty",
        tmp_path / "m.yaml": "not an MCAP file",
        foreign(tmp_path / "bag.mcap"): "not a Feelway recording",
        foreign(tmp_path / "newer.mcap", {"format": "2"}): "has format 2.*Upgrade Feelway",
    }.items():
        with pytest.raises(InputError, match=message):
            read_recording(path)


def test_a_recording_is_known_by_its_suffix_or_its_content(record, tmp_path):
    assert is_recording(record("run.bin"))
    assert is_recording("missing.MCAP")
    assert not is_recording("groping")
    assert not is_recording(tmp_path)


def test_a_file_cut_anywhere_gives_the_start_of_the_run_or_a_clear_error(record):
    path = record()
    whole, events = path.read_bytes(), read_recording(path).events
    durations = []
    for length in range(9, len(whole), len(whole) // 40):
        path.write_bytes(whole[:length])
        try:
            part = read_recording(path)
        except InputError as error:
            durations.append(-1 if "cut short at its very start" in str(error) else error)
        else:
            assert part.events == events[: len(part.events)]
            assert part.result or "cut short" in part.problem
            durations.append(part.duration)
    assert durations == sorted(durations)
    assert set(durations) >= {-1, 1, 2, 3, 4, 5, 6}


def test_a_damaged_byte_never_gives_wrong_events(record):
    path = record()
    whole, events = path.read_bytes(), read_recording(path).events
    noticed = 0
    for place in random.Random(0).sample(range(len(whole)), 40):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        try:
            part = read_recording(path)
        except InputError:
            noticed += 1
        else:
            assert part.events == (events[: len(part.events)] if part.problem else events)
            noticed += bool(part.problem)
    assert noticed > 10
