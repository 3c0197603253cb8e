"""The `feelway` command."""

__all__: list[str] = []
