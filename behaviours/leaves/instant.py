"""Leaves that end in the tick in which they start."""

from collections.abc import Callable, Mapping

from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Scope, Updates, Value
from feelway.behaviours.node import SUCCESS, Node


class Set(Node):
    """Saves values on the blackboard, in the order written."""

    kind = "set"

    def __init__(self, values: Mapping[str, Value]) -> None:
        super().__init__()
        self._values = values

    def update(self) -> Status:
        for key, value in self._values.items():
            self.scope[key] = self.scope.read(value)
        return SUCCESS


class Script(Node):
    """Works out a formula that saves values as it goes."""

    kind = "set"

    def __init__(self, statements: Formula) -> None:
        super().__init__()
        self._statements = statements

    def update(self) -> Status:
        self._statements.evaluate(self.scope)
        return SUCCESS


class Unset(Node):
    """Takes a key off its own scope's blackboard."""

    kind = "unset"

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key

    def update(self) -> Status:
        self.scope.forget(self._key)
        return SUCCESS


class WasUpdated(Node):
    """Succeeds if a key has been saved since it last looked, and otherwise fails."""

    kind = "was_updated"
    asks = True

    def __init__(self, key: str) -> None:
        super().__init__()
        self._updates = Updates(key)

    def update(self) -> Status:
        return SUCCESS if self._updates.any_in(self.scope) else self.fail(self._updates.none)


class Check(Node):
    """Succeeds if a condition holds, and otherwise fails. `why_not` words the reason."""

    kind = "check"
    asks = True

    def __init__(self, condition: Value, why_not: Callable[[Scope], str] | None = None) -> None:
        super().__init__()
        self._condition, self._why_not = condition, why_not

    def update(self) -> Status:
        if self.scope.read(self._condition):
            return SUCCESS
        if self._why_not:
            return self.fail(self._why_not(self.scope))
        text = self._condition.text if isinstance(self._condition, Formula) else ""
        return self.fail(f"{text or 'the condition'} does not hold")


class Log(Node):
    """Says something to whoever watches the run, and succeeds."""

    kind = "log"

    def __init__(self, text: Value) -> None:
        super().__init__()
        self._text = text

    def update(self) -> Status:
        self.context.journal.message(self.context.now, str(self.scope.read(self._text)))
        return SUCCESS


class Succeed(Node):
    """Succeeds."""

    kind = "succeed"

    def update(self) -> Status:
        return SUCCESS


class Fail(Node):
    """Fails, with a reason if one is given."""

    kind = "fail"

    def __init__(self, reason: Value = "") -> None:
        super().__init__()
        self._reason = reason

    def update(self) -> Status:
        return self.fail(str(self.scope.read(self._reason)))
