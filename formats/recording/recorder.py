"""Writes a run to an MCAP file as it goes."""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from feelway.formats.journal import NodeState
from feelway.formats.plain import plain
from feelway.formats.recording import topics
from feelway.formats.recording.batching import BatchingJournal
from feelway.formats.recording.events import Batch
from feelway.formats.recording.foxglove import Foxglove
from feelway.formats.recording.header import FORMAT, Header
from feelway.formats.recording.output import Draft
from feelway.formats.recording.topics import Topic

#: Wall seconds between writes, and so the most that a kill can lose.
FLUSH_PERIOD = 0.5


class Recorder(BatchingJournal):
    """The journal behind `--record`.

    A file already at `path` stays until the tree starts. A failure to write never stops the run: the
    recording ends there, and `problem` says why.

    Raises:
        InputError: The file cannot be created.
    """

    def __init__(self, path: str | os.PathLike[str], header: Header) -> None:
        from mcap.writer import Writer

        super().__init__(FLUSH_PERIOD)
        self.path = Path(path)
        self.problem: str | None = None
        self._time = 0.0
        self._begun = self._closed = False
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}
        self._foxglove = Foxglove(header)
        # A mission's own values are plain by now; `default` is for the numpy numbers that backends give.
        self._encode = json.JSONEncoder(separators=(",", ":"), check_circular=False, default=plain).encode
        described = {
            **vars(header),
            "tree": header.tree.rows(),
            "scene": {**vars(header.scene), "solids": [vars(solid) for solid in header.scene.solids]},
            "figure": vars(header.figure),
        }
        self._draft = Draft(self.path)
        self._writer = Writer(self._draft.stream)
        with self._surviving_a_full_disk():
            self._writer.start()
            self._writer.add_metadata(topics.METADATA, {"format": str(FORMAT)})
            self._send(topics.HEADER, 0.0, described)
            self._send(*self._foxglove.world())
            self._writer.flush()
        self.start()

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        super().transition(time, node, state, reason, details)
        if not self._begun:
            self._begun = True
            self.flush()

    def write(self, batch: Batch) -> None:
        if self.problem:
            return
        with self._surviving_a_full_disk():
            for event in batch.events:
                self._send(topics.EVENTS[type(event)], event.time, vars(event))
            for channel, track in batch.tracks.items():
                self._send_bytes(topics.track_topic(channel), track.times[0], topics.pack_track(track))
            for message in self._foxglove.messages(batch):
                self._send(*message)
            self._writer.flush()
            self._time = max(self._time, batch.end)
            if self._begun:
                self._draft.publish()

    def close(self, result: Mapping[str, Any] | None = None) -> None:
        """Finish the file with the run's result, if it has one. Safe to call twice."""
        if self._closed:
            return
        self._closed = True
        self.stop()
        if not self.problem:
            with self._surviving_a_full_disk():
                if result is not None:
                    self._send(topics.RESULT, max(self._time, result.get("sim_time") or 0.0), dict(result))
                self._writer.finish()
                self._draft.stream.flush()
                # A run that ended before its tree began is worth keeping, but not at a good one's expense.
                if result is not None and not self.path.exists():
                    self._draft.publish()
        self._draft.close()

    def _send(self, topic: Topic, time: float, message: dict[str, Any]) -> None:
        self._send_bytes(topic, time, self._encode(message).encode())

    def _send_bytes(self, topic: Topic, time: float, message: bytes) -> None:
        channel = self._channels.get(topic.name) or self._register(topic)
        nanoseconds = max(0, round(time * 1e9))
        self._writer.add_message(channel, nanoseconds, message, nanoseconds)

    def _register(self, topic: Topic) -> int:
        name = topic.schema_name
        if name not in self._schemas:
            schema = self._encode({"title": name, **topic.schema}).encode()
            self._schemas[name] = self._writer.register_schema(name, "jsonschema", schema)
        self._channels[topic.name] = self._writer.register_channel(topic.name, "json", self._schemas[name])
        return self._channels[topic.name]

    @contextlib.contextmanager
    def _surviving_a_full_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kept = f"it stops at {self._time:.1f} s" if self._draft.published else "nothing was recorded"
            self.problem = f"{self.path}: cannot write the recording ({error.strerror or error}), so {kept}"
