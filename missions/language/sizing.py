"""A quick count of a tree's nodes, so that one past the limit is refused before its arguments are read."""

from collections.abc import Mapping

from feelway.missions.language.kinds import Kind
from feelway.missions.language.tree import MAX_DEPTH, Definition
from feelway.missions.language.vocabulary import Vocabulary


class Sizer:
    """Counts nodes in plain YAML values, expanding calls of these `bodies`. In doubt it counts too few."""

    def __init__(self, vocabulary: Vocabulary, bodies: Mapping[Definition, object]) -> None:
        self._vocabulary = vocabulary
        self._bodies = bodies
        self._sizes: dict[Definition, int] = {}

    def size(self, definition: Definition, depth: int = 0) -> int:
        if definition not in self._sizes and definition in self._bodies:
            self._sizes[definition] = 0  # A cycle is for the checker to report.
            self._sizes[definition] = self._node(self._bodies[definition], depth + 1)
        return self._sizes.get(definition, 0)

    def _node(self, written: object, depth: int) -> int:
        if depth > MAX_DEPTH:
            return 1
        if isinstance(written, list):
            return 1 + sum(self._node(each, depth + 1) for each in written)
        keys = written if isinstance(written, dict) else {str(written): None}
        for name, body in keys.items():
            meaning = self._vocabulary.known(name)
            if isinstance(meaning, Definition):
                return 1 + self.size(meaning, depth)
            if isinstance(meaning, Kind) and meaning.branches:
                return 1 + sum(self._node(each, depth + 1) for each in _children(meaning, body))
        return 1


def _children(kind: Kind, body: object) -> list[object]:
    if not isinstance(body, dict):
        return body if isinstance(body, list) else []
    branches = [body[name] for name in kind.branches if name in body]
    if not branches:
        return [body]
    if isinstance(cases := body.get("cases"), dict):
        return list(cases.values())
    return [child for each in branches for child in (each if isinstance(each, list) else [each])]
