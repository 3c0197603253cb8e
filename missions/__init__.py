"""Load, check, run and trial a mission."""

__all__: list[str] = []
