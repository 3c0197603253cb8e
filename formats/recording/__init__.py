"""The recording of a run: an MCAP file, described in docs/recordings.md."""
