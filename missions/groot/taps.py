"""Where the publisher comes between a node and its work: inside its pre- and postconditions."""

from py_trees.common import Status

from feelway.behaviours.node import FAILURE, IDLE, RUNNING, SUCCESS, Node
from feelway.missions.groot.hooks import AFTER, BEFORE, Hooks
from feelway.missions.groot.statuses import Statuses
from feelway.skills.caveats import Caveats


class Tap:
    """Takes over the methods of whatever acts for a node, which must not have joined its run yet."""

    def __init__(self, node: Node, uid: int, statuses: Statuses, hooks: Hooks) -> None:
        self._node, self._uid, self._statuses, self._hooks = node, uid, statuses, hooks
        actor = node.actor
        self._initialise, self._update, self._terminate = actor.initialise, actor.update, actor.terminate
        vars(actor).update(initialise=self.initialise, update=self.update, terminate=self.terminate)
        #: Whether its own work has begun and is still to be ended, and whether this tick is its first.
        self._began = self._is_first = False
        self._forced: str | None = None

    def initialise(self) -> None:
        self._is_first, self._forced = True, self._hooks.meet(self._uid, BEFORE)
        if not self._forced:
            self._began = True
            self._statuses.began(self._node)
            self._initialise()

    def update(self) -> Status:
        is_first, self._is_first = self._is_first, False
        forced = self._forced if is_first else self._hooks.meet(self._uid, BEFORE)
        status = self._force(forced, RUNNING) if forced else self._update()
        if status is RUNNING:
            self._statuses.goes_on(self._node)
        forced = self._hooks.meet(self._uid, AFTER)
        return self._force(forced, status) if forced and forced != status.name else status

    def terminate(self, new_status: Status) -> None:
        if self._began:
            self._began = False
            self._terminate(new_status)

    def _force(self, forced: str, status: Status) -> Status:
        """Unlike BehaviorTree.CPP, halt what is running first, so that no motion outlives its node."""
        node, verb = self._node, "succeed" if forced == "SUCCESS" else "fail"
        reason = f"a Groot2 hook forced it to {verb}"
        told = f"a Groot2 hook forced '{node.name}' to {verb}"
        node.warn(told)
        caveats = node.context.robot.memory(Caveats).standing
        caveats["groot"] = (
            told if caveats.get("groot", told) == told else "Groot2 hooks forced several results"
        )
        for child in node.running_children():
            child.halt(told)
        self.terminate(IDLE if status is RUNNING else status)
        if forced == FAILURE.name:
            return node.fail(reason)
        node.scope.excuses.update(dict.fromkeys(node.saves, told))
        node.feedback_message = reason
        return SUCCESS
