"""`expect:`, which makes a mission a test of itself."""

import dataclasses

from feelway.behaviours.errors import describe_error
from feelway.missions.running.ending import Ending
from feelway.missions.running.plan import Plan
from feelway.missions.running.result import Result
from feelway.motion.geometry import Pose


def judge(result: Result, plan: Plan, pose: Pose | None) -> Result:
    """The result of a run whose tree finished, in the light of what the mission expects."""
    if result.status != plan.expected_status:
        if result.status == "failure":
            return result
        cause = "the tree succeeded, but 'expect' says that it fails"
        return _ended(result, Ending("failure", cause, cause, blamed="expect"))
    told = ("status", "reason", "ticks", "sim_time", "skills", "truth")
    state = {**result.blackboard, **{key: getattr(result, key) for key in told}}
    try:
        unmet = plan.expect({**state, "time": result.sim_time, "pose": pose}) if plan.expect else ()
    except Exception as error:
        cause = describe_error(error)
        return _ended(result, Ending("error", f"'expect' met an error: {cause}", cause, error=error))
    if unmet:
        return _ended(result, Ending("failure", "; ".join(unmet), unmet[0], blamed="expect"))
    if result.status == "failure":
        return _ended(result, Ending("success", f"as expected, {result.reason}"))
    return result


def _ended(result: Result, ending: Ending) -> Result:
    return dataclasses.replace(result, status=ending.status, reason=ending.reason, ending=ending)
