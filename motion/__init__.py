"""Mathematics with no robot object or tree in it."""

__all__: list[str] = []
