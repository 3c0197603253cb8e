"""The IDs of Nav2's controls and decorators, and those of its leaves that are not named as our skills are."""

from feelway.missions.interchange.forest import Forest, id_in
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
)


def bring_up_to_date(forest: Forest) -> None:
    """Write out the ports by which a file from an older release of Nav2 means today what it meant then."""
    elements = [
        each for tree in forest.trees.values() for top in tree.element.children for each in top.walk()
    ]
    is_format_3 = any(tree.is_old for tree in forest.trees.values())
    ports = {port for each in elements for port in each.attributes}
    ids = {id_in(each) for each in elements}
    is_older = is_format_3 or "IsPathValid" in ids or ("error_code_id" in ports and "error_msg" not in ports)
    planners = [each for each in elements if id_in(each) == "ComputePathToPose"]
    if "FollowPath" in ids and not any("path" in each.attributes for each in planners):
        for element in planners:
            element.attributes["path"] = "{path}"
    for element in elements:
        written = element.attributes
        if id_in(element) == "RoundRobin" and is_older and "wrap_around" not in ports:
            written["wrap_around"] = "true"
        elif id_in(element) == "NavigateToPose" and "goal" not in written:
            pose = f"{written.get('position')};{written.get('orientation')}"
            if pose.count(";") == 6 and {"position", "orientation"} <= written.keys():
                del written["position"], written["orientation"]
                written["goal"] = f"0;map;{pose}"
