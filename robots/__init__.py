"""The robot interface."""

__all__: list[str] = []
