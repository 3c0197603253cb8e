"""What a robot can do."""

__all__: list[str] = []
