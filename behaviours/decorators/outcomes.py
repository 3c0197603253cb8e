"""Decorators that change what their child's ending means."""

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, SUCCESS, Node


class Invert(Decorator):
    """Succeeds when its child fails, and fails when it succeeds."""

    kind = "invert"

    def update(self) -> Status:
        status = self.child.step()
        if status is SUCCESS:
            return self.fail(f"{self.child.name} succeeded")
        return SUCCESS if status is FAILURE else status


class ForceSuccess(Decorator):
    """Succeeds however its child ends."""

    kind = "force_success"

    def update(self) -> Status:
        status = self.child.step()
        return SUCCESS if status is FAILURE else status


class ForceFailure(Decorator):
    """Fails however its child ends."""

    kind = "force_failure"

    def update(self) -> Status:
        status = self.follow(self.child)
        return (
            self.fail(f"it always fails, though {self.child.name} succeeded") if status is SUCCESS else status
        )


class RunOnce(Decorator):
    """Runs its child to its end once, and from then on repeats that result, or with `then_skip` is skipped.

    A halt does not count, nor does a child that is skipped.
    """

    kind = "run_once"
    _outcome = RUNNING

    def __init__(self, child: Node, name: str | None = None, *, then_skip: Value = False) -> None:
        super().__init__(child, name)
        self._then_skip = then_skip

    def update(self) -> Status:
        self.lingers = self._outcome is RUNNING or self._outcome is SKIPPED
        if self.lingers:
            self._outcome = self.follow(self.child)
        elif self.scope.read(self._then_skip):
            return self.skip(f"{self.child.name} has run already")
        elif self._outcome is FAILURE:
            self.feedback_message = f"{self.child.name} failed when it ran"
        return self._outcome


class KeepRunningUntilFailure(Decorator):
    """Starts its child again at the tick after each success, and fails when it fails."""

    kind = "keep_running_until_failure"
    loops = True

    def update(self) -> Status:
        return FAILURE if self.follow(self.child) is FAILURE else RUNNING
