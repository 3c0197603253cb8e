"""What is really there."""

__all__: list[str] = []
