"""Writes an MCAP file a chunk at a time.

The library's writer takes longer over one message than the tree takes over a transition. Here the messages of
a chunk are framed and indexed together with numpy, and the library writes every other record.
"""

import struct
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import BinaryIO

import numpy as np
import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.opcode import Opcode

from feelway.formats.recording.topics import MAGIC, Topic, as_json

_FRAME = np.dtype(
    [("opcode", "u1"), ("length", "<u8"), ("channel", "<u2"), ("sequence", "<u4"), ("times", "<u8", 2)]
)
#: A record's opcode and length, which the length does not count.
_PREFIX = struct.Struct("<BQ")


class Container:
    """An indexed MCAP file of JSON messages. Every method may raise OSError."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._position = stream, 0
        self._compress = zstandard.ZstdCompressor(level=1).compress
        self._schemas: dict[str, records.Schema] = {}
        self._channels: dict[str, records.Channel] = {}
        self._unannounced: list[records.McapRecord] = []
        self._chunks: list[records.ChunkIndex] = []
        self._metadata: list[records.MetadataIndex] = []
        self._counts: Counter[int] = Counter()

    def start(self, name: str, metadata: Mapping[str, str]) -> None:
        """Begin the file, with one metadata record."""
        self._write(MAGIC + _packed([records.Header(profile="", library="feelway")]))
        record = _packed([records.Metadata(name, dict(metadata))])
        self._metadata.append(records.MetadataIndex(self._position, len(record), name))
        self._write(record)

    def channel(self, topic: Topic) -> int:
        """The number by which `add_chunk` knows this topic."""
        if topic.name not in self._channels:
            if (name := topic.schema_name) not in self._schemas:
                schema = as_json({"title": name, **topic.schema})
                self._schemas[name] = records.Schema(len(self._schemas) + 1, schema, "jsonschema", name)
                self._unannounced.append(self._schemas[name])
            channel = records.Channel(len(self._channels) + 1, topic.name, "json", {}, self._schemas[name].id)
            self._channels[topic.name] = channel
            self._unannounced.append(channel)
        return self._channels[topic.name].id

    def add_chunk(self, channels: Sequence[int], times: Sequence[float], messages: Sequence[bytes]) -> None:
        """Write at least one message, each with its channel and its time in s, through to the system."""
        frames = np.zeros(len(messages), _FRAME)
        sizes = np.fromiter(map(len, messages), np.uint64, len(messages)) + _FRAME.itemsize
        stamps = np.rint(np.nan_to_num(times).clip(0, 1e10) * 1e9).astype(np.uint64)
        frames["opcode"], frames["length"] = Opcode.MESSAGE, sizes - _PREFIX.size
        frames["channel"], frames["times"] = channels, stamps[:, None]
        parts = [_packed(self._unannounced)] * (1 + 2 * len(messages))
        parts[1::2], parts[2::2] = frames.view(f"V{_FRAME.itemsize}").tolist(), messages
        self._unannounced.clear()
        content = b"".join(parts)
        first, last, compressed = int(stamps.min()), int(stamps.max()), self._compress(content)
        chunk = _packed([records.Chunk("zstd", compressed, last, first, zlib.crc32(content), len(content))])

        places = np.column_stack([stamps, sizes.cumsum() - sizes + len(parts[0])]).astype("<u8")
        indexes, offsets = b"", {}
        for channel in np.flatnonzero(np.bincount(frames["channel"])).tolist():
            own = places[frames["channel"] == channel]
            offsets[channel] = self._position + len(chunk) + len(indexes)
            indexes += _PREFIX.pack(Opcode.MESSAGE_INDEX, 6 + own.nbytes)
            indexes += struct.pack("<HI", channel, own.nbytes) + own.tobytes()
            self._counts[channel] += len(own)
        self._chunks.append(
            records.ChunkIndex(
                chunk_start_offset=self._position,
                chunk_length=len(chunk),
                compression="zstd",
                compressed_size=len(compressed),
                uncompressed_size=len(content),
                message_start_time=first,
                message_end_time=last,
                message_index_offsets=offsets,
                message_index_length=len(indexes),
            )
        )
        self._write(chunk + indexes)

    def finish(self) -> None:
        """End the file with the summary by which a reader seeks."""
        self._write(_packed([records.DataEnd(data_section_crc=0)]))
        groups: dict[Opcode, Iterable[records.McapRecord]] = {
            Opcode.SCHEMA: self._schemas.values(),
            Opcode.CHANNEL: self._channels.values(),
            Opcode.STATISTICS: [self._statistics()],
            Opcode.CHUNK_INDEX: self._chunks,
            Opcode.METADATA_INDEX: self._metadata,
        }
        summary, offsets = b"", []
        for opcode, group in groups.items():
            packed = _packed(group)
            offsets.append(records.SummaryOffset(opcode, self._position + len(summary), len(packed)))
            summary += packed
        footer = records.Footer(self._position, self._position + len(summary), summary_crc=0)
        # The checksum is the footer's last field, and covers the rest of the footer too.
        covered = summary + _packed([*offsets, footer])[:-4]
        self._write(covered + struct.pack("<I", zlib.crc32(covered)) + MAGIC)

    def _statistics(self) -> records.Statistics:
        return records.Statistics(
            attachment_count=0,
            channel_count=len(self._channels),
            channel_message_counts=dict(self._counts),
            chunk_count=len(self._chunks),
            message_count=self._counts.total(),
            message_start_time=min(chunk.message_start_time for chunk in self._chunks),
            message_end_time=max(chunk.message_end_time for chunk in self._chunks),
            metadata_count=len(self._metadata),
            schema_count=len(self._schemas),
        )

    def _write(self, content: bytes) -> None:
        self._stream.write(content)
        self._stream.flush()
        self._position += len(content)


def _packed(group: Iterable[records.McapRecord]) -> bytes:
    builder = RecordBuilder()
    for record in group:
        record.write(builder)
    return bytes(builder.end())
