"""The IDs of Nav2's controls and decorators, and those of its leaves that are not named as our skills are."""

from collections.abc import Sequence

from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import id_in
from feelway.missions.interchange.rows import Row, Via

_GOALS = {"goal": Via("goal"), "goals": Via("goals")}
_SPEEDS = {
    "max_rate": Via("frequency", default="1.0"),
    "min_rate": Via("min_frequency", default="0.1"),
    "min_speed": Via("min_speed"),
    "max_speed": Via("max_speed"),
}


def _as_named(*ports: str) -> dict[str, Via]:
    return {port: Via(port) for port in ports}


NAV2_ROWS = (
    Row("PipelineSequence", "pipeline"),
    Row("NonblockingSequence", "nonblocking_sequence"),
    Row("PersistentSequence", "persistent_sequence", {"current_child_idx": Via("index")}),
    Row("PauseResumeController", "pause_resume", ignored=("pause_service_name", "resume_service_name")),
    Row("RecoveryNode", "recovery", {"number_of_retries": Via("retries")}),
    Row(
        "RoundRobin",
        "round_robin",
        {"wrap_around": Via("wrap_around", default="false")},
        {"reset_on_halt": True},
    ),
    Row("RateController", "throttle", {"hz": Via("frequency", default="10.0")}),
    Row(
        "DistanceController",
        "throttle",
        {"distance": Via("distance", default="1.0")},
        ignored=("global_frame", "robot_base_frame"),
    ),
    Row("GoalUpdatedController", "throttle", _GOALS, {"new_goal": True}),
    Row("SpeedController", "throttle", _SPEEDS | _GOALS, {"new_goal": True}, ignored=("filter_duration",)),
    Row("SingleTrigger", "throttle", fixed={"once": True}),
    Row("GoalUpdater", "goal_updater", _as_named("input_goal", "input_goals", "output_goal", "output_goals")),
    Row("PathLongerOnApproach", "path_longer_on_approach", _as_named("path", "prox_len", "length_factor")),
    Row("Wait", "nav2_wait"),
    Row("GoalReached", "nav2_goal_reached"),
    Row("FeelwayGoalReached", "goal_reached"),
)


def settle_wrapping(elements: Sequence[Element], is_format_3: bool) -> None:
    """Have each RoundRobin wrap around, in a file that is plainly from before Nav2 gave it that port."""
    ports = {port for each in elements for port in each.attributes}
    is_older = (
        is_format_3
        or any(id_in(each) == "IsPathValid" for each in elements)
        or ("error_code_id" in ports and "error_msg" not in ports)
    )
    for element in elements if is_older and "wrap_around" not in ports else ():
        if id_in(element) == "RoundRobin":
            element.attributes["wrap_around"] = "true"
