"""Draw a recording."""

__all__: list[str] = []
