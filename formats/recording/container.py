"""Writes an MCAP file a chunk at a time."""

from collections.abc import Mapping, Sequence
from typing import IO, BinaryIO, cast

import numpy as np
from mcap.writer import Writer

from feelway.formats.recording.topics import Topic, as_json


class _Counted:
    """A stream that can tell its position, as the writer asks, even if it is a pipe."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._position = stream, 0
        self.flush = stream.flush

    def write(self, content: bytes) -> None:
        self._position += self._stream.write(content)

    def tell(self) -> int:
        return self._position


class Container:
    """An indexed MCAP file of JSON messages. Every method may raise OSError."""

    def __init__(self, stream: BinaryIO) -> None:
        self._writer = Writer(cast(IO[bytes], _Counted(stream)))
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}
        self._flush = stream.flush

    def start(self, name: str, metadata: Mapping[str, str]) -> None:
        """Begin the file, with one metadata record."""
        self._writer.start(library="feelway")
        self._writer.add_metadata(name, dict(metadata))

    def channel(self, topic: Topic) -> int:
        """The number by which `add_chunk` knows this topic."""
        if topic.name not in self._channels:
            if (name := topic.schema_name) not in self._schemas:
                schema = as_json({"title": name, **topic.schema})
                self._schemas[name] = self._writer.register_schema(name, "jsonschema", schema)
            self._channels[topic.name] = self._writer.register_channel(
                topic.name, "json", self._schemas[name]
            )
        return self._channels[topic.name]

    def add_chunk(self, channels: Sequence[int], times: Sequence[float], messages: Sequence[bytes]) -> None:
        """Write messages, each with its channel and its time in s, through to the system."""
        stamps = np.rint(np.nan_to_num(times).clip(0, 1e10) * 1e9).astype(np.uint64).tolist()
        for channel, stamp, message in zip(channels, stamps, messages, strict=True):
            self._writer.add_message(channel, stamp, message, stamp)
        self._writer.flush()

    def finish(self) -> None:
        """End the file with the summary by which a reader seeks."""
        self._writer.finish()
        self._flush()
