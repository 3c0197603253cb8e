"""A call of a named behaviour."""

from collections.abc import Callable, Collection, Mapping
from functools import partial

from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Scope, Value
from feelway.behaviours.context import Context
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import SUCCESS, Node
from feelway.formats.errors import InputError


class Subtree(Decorator):
    """Runs its child in a scope of its own, which is empty but for the inputs at each start.

    Args:
        inputs: Worked out in the caller's scope at the start; those named in `live`, at each reading.
        outputs: Worked out in its own scope when it succeeds, and saved in the caller's.
        kept: The keys that last from one start to the next, because the nodes that save them may be skipped.
    """

    kind = "behaviour"

    def __init__(
        self,
        name: str,
        child: Node,
        inputs: Mapping[str, Value],
        outputs: Mapping[str, Value],
        live: Collection[str] = (),
        kept: Collection[str] = (),
    ) -> None:
        super().__init__(child, name)
        self._inputs = {key: value for key, value in inputs.items() if key not in live}
        self._live = {key: value for key, value in inputs.items() if key in live}
        self._outputs, self._kept, self.saves = outputs, kept, tuple(outputs)

    def join(self, context: Context, scope: Scope) -> Scope:
        self._inner = super().join(context, scope).inner(self.name)
        return self._inner

    def initialise(self) -> None:
        kept = {key: value for key, value in self._inner.values.items() if key in self._kept}
        self._inner.reset({key: self._follower(value) for key, value in self._live.items()})
        inputs = {key: self.scope.read(value) for key, value in self._inputs.items()}
        self._inner.values.update(kept | inputs)
        self.details = {"arguments": inputs} if inputs else None

    def _follower(self, value: Value) -> Callable[[], object]:
        if isinstance(value, Formula):
            return partial(value.evaluate, self.scope)
        constant = self.scope.read(value)
        return lambda: constant

    def update(self) -> Status:
        status = self.follow(self.child)
        if status is SUCCESS and self._outputs:
            results = {key: self._inner.read(value) for key, value in self._outputs.items()}
            for key, value in results.items():
                self.scope[key] = value
            self.details = {"result": results}
        return status

    def accept(self, result: object) -> None:
        keys = self.saves
        if isinstance(result, Mapping) and set(result) == set(keys):
            for key in keys:
                self.scope[key] = result[key]
        elif len(keys) == 1:
            self.scope[keys[0]] = result
        else:
            raise InputError(f"the stand-in's result must give a value for each of: {', '.join(keys)}")


class RemappedSubtree(Decorator):
    """Runs its child in a scope that lasts for the whole run, some of whose keys are its caller's.

    Args:
        remapped: For a key of its own, the caller's key that is read and written in its place.
        inputs: A constant is a key's value when the run begins. A Formula is worked out at each start.
        autoremap: Whether every other key is the caller's too, unless it starts with "_".
    """

    kind = "behaviour"

    def __init__(
        self,
        name: str,
        child: Node,
        remapped: Mapping[str, str],
        inputs: Mapping[str, Value],
        autoremap: bool = False,
    ) -> None:
        super().__init__(child, name)
        self._remapped, self._inputs, self._autoremap = remapped, inputs, autoremap

    def join(self, context: Context, scope: Scope) -> Scope:
        self._inner = super().join(context, scope).inner(self.name)
        self._inner.remap(scope, self._remapped, self._autoremap)
        constants = {key: value for key, value in self._inputs.items() if not isinstance(value, Formula)}
        self._inner.values.update(constants)
        return self._inner

    def initialise(self) -> None:
        inputs = {key: self.scope.read(value) for key, value in self._inputs.items()}
        self._inner.values.update(
            {key: inputs[key] for key, v in self._inputs.items() if isinstance(v, Formula)}
        )
        self.details = {"arguments": inputs} if inputs else None

    def update(self) -> Status:
        return self.follow(self.child)

    def accept(self, result: object) -> None:
        if not isinstance(result, Mapping):
            raise InputError("the stand-in's result must be a mapping of the subtree's keys to their values")
        for key, value in result.items():
            self._inner[key] = value
