"""The py_trees nodes that a mission is made of."""

__all__: list[str] = []
