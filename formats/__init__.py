"""Files: YAML with positions, units, errors, the recording."""

__all__: list[str] = []
