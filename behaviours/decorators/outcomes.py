"""Decorators that change what their child's ending means."""

from py_trees.common import Status

from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import FAILURE, RUNNING, SUCCESS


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
        return RUNNING if self.child.step() is RUNNING else SUCCESS


class ForceFailure(Decorator):
    """Fails however its child ends."""

    kind = "force_failure"

    def update(self) -> Status:
        status = self.follow(self.child)
        return (
            self.fail(f"it always fails, though {self.child.name} succeeded") if status is SUCCESS else status
        )


class RunOnce(Decorator):
    """Runs its child to its end once, and from then on repeats that result. A halt does not count."""

    kind = "run_once"
    _outcome = RUNNING

    def update(self) -> Status:
        if self._outcome is RUNNING:
            self._outcome = self.follow(self.child)
        elif self._outcome is FAILURE:
            self.feedback_message = f"{self.child.name} failed when it ran"
        return self._outcome


class KeepRunningUntilFailure(Decorator):
    """Starts its child again at the tick after each success, and fails when it fails."""

    kind = "keep_running_until_failure"
    loops = True

    def update(self) -> Status:
        return FAILURE if self.follow(self.child) is FAILURE else RUNNING
