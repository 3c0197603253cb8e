import io
import json
import os
import struct
import subprocess
import sys
import textwrap
import zlib
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import numpy as np
import pytest
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.reader import make_reader
from mcap.records import Chunk, MessageIndex

from feelway.formats.errors import InputError
from feelway.formats.journal import Drawing, Journal, Journals
from feelway.formats.recording.batching import MAX_WEIGHT
from feelway.formats.recording.events import Drawn, Saved, Transition
from feelway.formats.recording.reader import read_recording
from feelway.formats.recording.recorder import Recorder

ENDLESS_RUN = """
    import os, resource, signal, sys, time
    from feelway.formats.recording.header import Header, Outline
    from feelway.formats.recording.recorder import Recorder
    recorder = Recorder(sys.argv[1], Header("Endless", Outline("a", "wait", "wait")))
    recorder.transition(0.0, "a", "running")
"""


def run_script(rest, path):
    script = textwrap.dedent(ENDLESS_RUN) + textwrap.dedent(rest)
    return subprocess.run([sys.executable, "-Bc", script, path], capture_output=True, text=True, timeout=60)


def test_what_is_told_is_read_back(record, header):
    recording = read_recording(record())
    assert json.dumps(recording.header.tree.rows()) == json.dumps(header.tree.rows())
    assert (recording.header.scene, recording.header.mission) == (header.scene, header.mission)
    assert recording.events[1] == Transition(0.0, "walk", "running", "", {"arguments": {"distance": 1.0}})
    assert Drawn(2.0, "felt", [(2.0, 0.0)], [], [], True) in recording.events
    assert recording.tracks["body"].at(np.array([2.25]))[0] == pytest.approx([0.225, 0, 0])
    assert (recording.result["status"], recording.duration, recording.problem) == ("success", 6, None)


def test_the_stock_reader_reads_it_and_each_message_fits_its_schema(record):
    with record(seconds=2).open("rb") as stream:
        messages = list(make_reader(stream, validate_crcs=True).iter_messages())
    for schema, _, message in messages:
        jsonschema.Draft202012Validator(json.loads(schema.data)).validate(json.loads(message.data))
    assert {"foxglove.PoseInFrame", "foxglove.SceneUpdate", "foxglove.Log"} < {m[0].name for m in messages}
    pose = [message for _, channel, message in messages if channel.topic == "/pose"][-1]
    assert (pose.log_time, json.loads(pose.data)["pose"]["position"]["x"]) == (2_000_000_000, 0.2)


def test_the_stock_reader_seeks_by_its_index_and_every_offset_is_right(record):
    path = record()
    with path.open("rb") as stream:
        reader = make_reader(stream)
        found = reader.iter_messages("/blackboard", reverse=True)
        assert [json.loads(message.data)["value"] for _, _, message in found] == [6, 5, 4, 3, 2, 1]
        summary = reader.get_summary()
        assert [metadata.metadata for metadata in reader.iter_metadata()] == [{"format": "1"}]
        assert summary.statistics.message_count == len(list(reader.iter_messages()))
    whole = path.read_bytes()
    start, _, checksum = struct.unpack("<QQI", whole[-28:-8])
    assert checksum == zlib.crc32(whole[start:-12])
    # The library's reader skips the message indexes, which other readers rely on.
    for index in summary.chunk_indexes:
        chunk = Chunk.read(ReadDataStream(io.BytesIO(whole[index.chunk_start_offset + 9 :])))
        content = zstandard.decompress(chunk.data)
        for channel, offset in index.message_index_offsets.items():
            for time, place in MessageIndex.read(ReadDataStream(io.BytesIO(whole[offset + 9 :]))).records:
                opcode, _, on_channel, _, logged = struct.unpack_from("<BQHIQ", content, place)
                assert (opcode, on_channel, logged) == (Opcode.MESSAGE, channel, time)


def test_motions_are_sampled_together_for_a_recorder_and_at_once_for_others(header, tmp_path):
    class Listener(Journal):
        detailed = True

        def track(self, channel, columns, times, values):
            heard.extend(times)

    def sampler(motions):
        sampled.append(list(motions))
        yield "force/left", ["force"], np.array(motions), np.array(motions)[:, None]

    heard, sampled, recorder = [], [], Recorder(tmp_path / "run.mcap", header)
    recorder.stop()
    journal = Journals(Listener(), Journal(), recorder)
    journal.motion(sampler, 1.0)
    journal.track("force/left", ["force"], np.array([2.0]), np.array([[2.0]]))
    journal.motion(sampler, 3.0)
    recorder.close({"status": "success", "sim_time": 3.0})
    assert sampled == [[1.0], [3.0], [1.0, 3.0]]
    assert read_recording(recorder.path).tracks["force/left"].values.ravel().tolist() == heard == [1, 2, 3]


def test_numpy_numbers_and_undecodable_text_are_recorded(header, tmp_path):
    recorder = Recorder(tmp_path / "run.mcap", header)
    recorder.transition(np.float32(0.5), "root", "failure", "no file \udcff é")
    recorder.saved(np.float64(1), "odd", {"n": np.int64(3), "x": float("nan"), 7: 10**40})
    recorder.close({"status": "failure", "sim_time": 1.0})
    assert read_recording(recorder.path).events == [
        Transition(0.5, "root", "failure", "no file ? é", {}),
        Saved(1.0, "odd", {"n": 3, "x": None, "7": 10**40}),
    ]


def test_a_drawing_that_is_not_of_points_says_so(header, tmp_path):
    recorder = Recorder(tmp_path / "run.mcap", header)
    with pytest.raises(ValueError, match=r"made of \(x, y\) points"):
        recorder.drawing(0.0, Drawing("wall", lines=[0.0, 1.0]))
    recorder.close()


def test_a_run_that_fails_to_start_leaves_a_good_recording_alone(record, header, tmp_path):
    good = record().read_bytes()
    Recorder(tmp_path / "run.mcap", header).close({"status": "error", "sim_time": 0.0})
    assert (tmp_path / "run.mcap").read_bytes() == good
    assert os.listdir(tmp_path) == ["run.mcap"]


def test_a_place_that_cannot_be_written_is_refused_at_once(header, tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        Recorder(tmp_path, header)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
def test_a_killed_run_opens_with_what_it_did_last(tmp_path):
    killed = """
        size = os.path.getsize(sys.argv[1])
        recorder.saved(7.0, "last", 1)
        while os.path.getsize(sys.argv[1]) == size:
            time.sleep(0.05)
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGKILL)
    """
    assert run_script(killed, tmp_path / "run.mcap").returncode == -9
    recording = read_recording(tmp_path / "run.mcap")
    assert recording.events[-1] == Saved(7.0, "last", 1)
    assert "cut short after 7.0 s" in recording.problem


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
def test_a_full_disk_ends_the_recording_but_not_the_run(tmp_path):
    filling = """
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
        for second in range(100):
            recorder.saved(float(second), "noise", os.urandom(500).hex())
            recorder.flush()
        recorder.close({"status": "success", "sim_time": 100.0})
        print(recorder.problem)
    """
    run = run_script(filling, tmp_path / "run.mcap")
    recording = read_recording(tmp_path / "run.mcap")
    assert (run.returncode, run.stderr) == (0, "")
    assert 10 < recording.duration < 99
    assert f"it stops at {recording.duration:.1f} s" in run.stdout


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_gets_the_same_bytes_as_a_file(record, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        piped = pool.submit((tmp_path / "pipe").read_bytes)
        record("pipe")
    assert piped.result() == record().read_bytes()


def test_a_fast_run_is_written_as_it_goes_and_long_lists_are_cut(header, tmp_path):
    recorder = Recorder(tmp_path / "run.mcap", header)
    recorder.transition(0.0, "root", "running")
    recorder.saved(0.0, "long", list(range(1000)))
    recorder.track("force/left", ["force"], np.arange(MAX_WEIGHT + 1.0), np.zeros(MAX_WEIGHT + 1))
    so_far = read_recording(recorder.path)
    recorder.close()
    assert so_far.duration == MAX_WEIGHT
    assert so_far.events[1].value[-2:] == [199, "... 800 more"]


def test_several_listeners_each_hear_what_they_override():
    class Listener(Journal):
        def __init__(self):
            self.heard = []

        def message(self, time, text):
            self.heard.append(text)

    first, second = Listener(), Listener()
    journal = Journals(first, Journal(), second)
    journal.message(0.0, text="hello")
    journal.saved(0.0, "key", 1)
    assert first.heard == second.heard == ["hello"]
    assert not journal.detailed
