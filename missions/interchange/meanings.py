"""What each element is: a call of a tree, a built-in node, one of our skills, or none of those."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from feelway.missions.interchange.built_ins import fault_in, is_built_in, ports_of, why_unusable
from feelway.missions.interchange.declarations import Declaration
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import Forest, id_in, is_subtree, nodes_in
from feelway.missions.interchange.leaves import Leaf
from feelway.missions.interchange.ports import key_in
from feelway.missions.interchange.rows import OWN_ID, Row
from feelway.missions.interchange.table import rows
from feelway.missions.language.findings import MAX_PROBLEMS, Findings
from feelway.missions.language.kinds import CONDITIONS, KINDS, Kind
from feelway.missions.language.tree import MAX_NODES, SHARED_KEYS, TOO_MANY_NODES, Definition
from feelway.missions.language.vocabulary import Vocabulary

_WORDS = frozenset((*KINDS, *CONDITIONS, "name", "save_as"))
_WITH_KEYS = ("code", "if", "output_key")
#: Up to which child a node's children are ticked again at every tick.
_ASKED_AGAIN = {"ReactiveSequence": -1, "ReactiveFallback": -1, "WhileDoElse": 1}


class Meanings:
    """An element that is in none of `calls`, `leaves` and `declared` is a built-in node.

    Attributes:
        elements: Those of every tree, in the order of the files.
        named: The keys that ports name.
        names: Ours for each tree's ID.
        calls: The elements that call a tree.
        main: The ID of the tree to run, if one is to be chosen and there is any.
        dormant: The elements of the trees which that never calls. BehaviorTree.CPP does not build those.
        declarations: What is known of each node that nothing implements, by our name for it.
        remarks: By that name, why it is none of ours, if that needs saying.
        declared: That name, for each element that is such a node.
    """

    def __init__(
        self, forest: Forest, vocabulary: Vocabulary, findings: Findings, chooses_main: bool
    ) -> None:
        self._forest, self._vocabulary, self._findings = forest, vocabulary, findings
        self._homes = {each: id_ for id_, tree in forest.trees.items() for each in nodes_in(tree.element)}
        self.elements = list(self._homes)
        if len(self.elements) > MAX_NODES:
            raise findings.abandon(TOO_MANY_NODES, self.elements[MAX_NODES].location)
        ports = (pair for each in self.elements for pair in ports_of(each).items())
        self.named = {key for port, text in ports if (key := key_in(port, text))}
        self.calls = self._without_own_callers(set(filter(self._may_call_tree, self.elements)))
        self._called: dict[str, list[str]] = defaultdict(list)
        for call in self.calls:
            self._called[self._homes[call]].append(id_in(call))
        self.main = forest.main(set(map(id_in, self.calls)), findings) if chooses_main else None
        built = self._reached([self.main]) if self.main else forest.trees
        self.dormant = {each for each, home in self._homes.items() if home not in built}
        self.leaves: dict[Element, Leaf] = {}
        self.declarations: dict[str, Declaration] = {}
        self.remarks: dict[str, str] = {}
        self.declared: dict[Element, str] = {}
        uses: dict[str, list[Element]] = defaultdict(list)
        for element in (each for each in self.elements if each not in self.calls and id_in(each)):
            uses[id_in(element)].append(element)
        self._first_named = self._ports_that_first_name_a_key()
        ours = {id_: self._leaf(id_) for id_ in uses if not is_built_in(id_)}
        self._is_foreign = not all(ours.values())
        self._words = _WORDS | {
            leaf.callee.name for id_, leaf in ours.items() if leaf and leaf.callee.name != id_
        }
        for id_, elements in uses.items():
            self._resolve(id_, elements)
        taken = {*_WORDS, *self.declarations, *(leaf.callee.name for leaf in self.leaves.values())}
        self.names = {id_: f"{id_}_tree" if id_ in taken else id_ for id_ in forest.trees}

    def restarted(self) -> set[Element]:
        """The elements that a reactive node starts again at every tick, while a later one runs."""
        tops = [
            child for each in self.elements for child in each.children[: _ASKED_AGAIN.get(id_in(each), 0)]
        ]
        found = {each for top in tops for each in top.walk()}
        trees = self._reached(map(id_in, found & self.calls))
        return found | {each for each, home in self._homes.items() if home in trees}

    def _without_own_callers(self, calls: set[Element]) -> set[Element]:
        """A tag that would call a tree above itself is a node of that name, wherever it stands."""
        if not (tags := [each for each in calls if not is_subtree(each)]):
            return calls
        import networkx

        graph = networkx.DiGraph([(self._homes[each], id_in(each)) for each in calls])
        circles = enumerate(networkx.strongly_connected_components(graph))
        circle_of = {id_: number for number, circle in circles for id_ in circle}
        nodes = {id_in(each) for each in tags if circle_of[id_in(each)] == circle_of[self._homes[each]]}
        return calls.difference(each for each in tags if id_in(each) in nodes)

    def _reached(self, tops: Iterable[str]) -> set[str]:
        """These trees, and all that they call."""
        found, waiting = set(), list(tops)
        while waiting:
            if (id_ := waiting.pop()) not in found:
                found.add(id_)
                waiting += self._called[id_]
        return found

    def _may_call_tree(self, element: Element) -> bool:
        """In format 3 a tree's ID is a tag too, unless a node has it."""
        id_, trees = id_in(element), self._forest.trees
        if id_ not in trees or is_subtree(element):
            return id_ in trees
        is_node = element.children or is_built_in(id_) or self._leaf(id_)
        model = self._forest.models.get(id_)
        return trees[self._homes[element]].is_old and not (is_node or (model and not is_subtree(model)))

    def _resolve(self, id_: str, elements: Sequence[Element]) -> None:
        model, why = self._forest.models.get(id_), ""
        leaf = None if is_built_in(id_) else self._leaf(id_)
        if is_built_in(id_) and not any(map(is_subtree, elements)):
            # BehaviorTree.CPP has not always had this node, so a project may have one of its own.
            may_be_own = model is not None or any(self._is_old(each) for each in elements)
            reasons = {
                each: why_unusable(id_, each, may_be_own) or self._fault_unseen(id_, each, may_be_own)
                for each in elements
            }
            elements = [each for each in elements if reasons[each]]
            why = f" ({reasons[elements[0]]})" if elements else ""
        elif leaf and (isinstance(leaf.callee, Definition) or not any(map(is_subtree, elements))):
            keys = [*SHARED_KEYS, *self.named, *filter(self._vocabulary.savers, leaf.callee.parameters)]
            with self._findings.collecting():
                why = leaf.why_not(elements, model, keys, self._is_foreign) or ""
            if not why:
                self.leaves |= dict.fromkeys(elements, leaf)
                return
            why = f" (Feelway's '{leaf.callee.name}' is not meant: {why})"
        if elements:
            name = f"{id_}_node" if id_ in self._words else id_
            self.declarations[name] = Declaration(id_, elements, model, self._first_named)
            self.declared |= dict.fromkeys(elements, name)
            if not (why or model or len(self.remarks) > MAX_PROBLEMS):
                known = [*rows(), "Script", "ScriptCondition", "SetBlackboard", *self._forest.trees]
                why = self._vocabulary.slip_for(id_, known)
            self.remarks[name] = why

    def _fault_unseen(self, id_: str, element: Element, may_be_own: bool) -> str | None:
        """A fault in a port that BehaviorTree.CPP would not find at loading. Format 3 reads none then."""
        row = rows().get(id_)
        is_of_nav2 = row and not (row.is_built_in or id_.startswith(OWN_ID))
        if element in self.dormant:
            return fault_in(id_, element, values_only=False)
        if is_of_nav2 or may_be_own or "IDLE" in map(element.attributes.get, ("else", "if_empty")):
            return fault_in(id_, element, values_only=True)
        return None

    def _is_old(self, element: Element) -> bool:
        return self._forest.trees[self._homes[element]].is_old

    def _leaf(self, id_: str) -> Leaf | None:
        row = rows().get(id_)
        callee = self._vocabulary.find(row.name if row else id_)
        return Leaf(callee, row or Row(id_, callee.name)) if callee and not isinstance(callee, Kind) else None

    def _ports_that_first_name_a_key(self) -> set[tuple[Element, str]]:
        """Of the keys that a later node names again. With no model, such a port is taken for an output."""
        first: dict[str, tuple[Element, str] | None] = dict.fromkeys(SHARED_KEYS)
        again = set()
        for element in self.elements:
            for port, text in ports_of(element).items():
                if (key := key_in(port, text)) and key not in first:
                    first[key] = element, port
                elif key:
                    again.add(key)
            scripts = (
                text for name, text in element.attributes.items() if name in _WITH_KEYS or name[0] == "_"
            )
            for word in re.findall(r"@?\w+", " ".join(scripts)):
                again.add(word)
                first.setdefault(word, None)
        return {place for key, place in first.items() if place and key in again}
