"""Nav2's controls and decorators, and whole trees of its nodes."""

import math
from pathlib import Path
from xml.etree.ElementTree import fromstring

import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.formats.journal import Journal
from feelway.missions import load
from feelway.missions.interchange.converting import convert
from feelway.worlds import load_world, save_world

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
TREES = DATA / "trees" / "nav2"
DEFAULT = TREES / "navigate_to_pose_w_replanning_and_recovery.xml"
needs_trees = pytest.mark.skipif(not TREES.is_dir(), reason="Nav2's trees are not here")

CORRIDOR = [[[6, 0.6], [-1, 0.6], [-1, -0.6], [6, -0.6], [6, 0.6]]]
BLOCKED = {"walls": CORRIDOR, "obstacles": [{"box": {"at": [3.5, 0], "size": [0.3, 1]}}], "goal": [5, 0]}
DRIVE = '<DriveOnHeading dist_to_travel="1.5" speed="0.25"/>'
PLAN = '<ComputePathToPose goal="{goal}" path="{path}"/>'
FOLLOW = '<FollowPath path="{path}"/>'


def xml(tree, format_=4):
    version = ' BTCPP_format="4"' if format_ == 4 else ""
    return f'<root{version} main_tree_to_execute="Main"><BehaviorTree ID="Main">{tree}</BehaviorTree></root>'


def run(tree, format_=4, **options):
    return load(xml(tree, format_)).run(**{"robot": "turtlebot4", "max_time": 100, **options})


def starts(result, skill="A"):
    return [each.start for each in result.skills if each.skill == skill]


def order(result):
    return "".join(each.skill for each in result.skills)


def sleep(seconds):
    return f'<Sleep msec="{round(1000 * seconds)}"/>'


def staged(decorated, last):
    return f"<PipelineSequence>{decorated}{last}</PipelineSequence>"


def test_a_rate_controller_counts_from_its_childs_success():
    tree = staged('<RateController hz="1"><A/></RateController>', sleep(3))
    assert starts(run(tree, mock={"A": "success:500ms"})) == approx([0, 1.5, 3])


@pytest.mark.parametrize("parent", ["ReactiveSequence", "RecoveryNode"])
def test_a_rate_controller_that_its_parent_resets_holds_nothing_back(parent):
    limited = '<RateController hz="1"><A/></RateController>'
    tree = staged(f"<{parent}>{limited}<AlwaysSuccess/></{parent}>", sleep(0.2))
    assert len(starts(run(tree, mock={"A": "success"}))) == 5


def test_a_pipeline_that_starts_again_plans_at_once():
    pipeline = staged('<RateController hz="0.1"><A/></RateController>', sleep(1))
    tree = f'<Repeat num_cycles="2">{pipeline}</Repeat>'
    assert starts(run(tree, mock={"A": "success"})) == approx([0, 1])


def test_distance_and_speed_controllers_go_by_the_robots_motion():
    tree = staged('<DistanceController distance="0.6"><A/></DistanceController>', DRIVE)
    assert starts(run(tree, mock={"A": "success"})) == approx([0, 2.55, 4.95], abs=0.11)
    by_speed = '<SpeedController min_rate="0.25" max_rate="2" max_speed="0.5"><A/></SpeedController>'
    assert starts(run(staged(by_speed, sleep(5)), mock={"A": "success"})) == approx([0, 0.5, 4.5])
    *_, before, last = starts(run(staged(by_speed, DRIVE), mock={"A": "success"}))
    assert last - before == approx(1 / 1.125, abs=0.05)


def test_a_new_goal_is_planned_for_and_driven_to():
    moved = f'<Sequence>{sleep(2)}<SetBlackboard output_key="goal" value="1;1"/></Sequence>'
    tree = staged(f"<GoalUpdatedController>{PLAN}</GoalUpdatedController>", FOLLOW)
    result = run(f"<Parallel>{moved}{tree}</Parallel>", goal=[3, 0])
    assert starts(result, "compute_path_to_pose") == approx([0, 2])
    assert result.truth.pose[:2] == approx((1, 1), abs=0.03)


def test_a_goal_updater_passes_on_the_newest_goal():
    plan = '<ComputePathToPose goal="{newest}" path="{path}"/>'
    updater = f'<GoalUpdater input_goal="{{goal}}" output_goal="{{newest}}">{plan}</GoalUpdater>'
    moved = '<SetBlackboard output_key="goal_update" value="0;map;0;2;0;0;0;0;1"/>'
    assert run(updater, goal=[3, 0]).blackboard["path"].length == approx(3)
    assert run(f"<Sequence>{moved}{updater}</Sequence>", goal=[3, 0]).blackboard["path"].length == approx(2)


def test_a_single_trigger_fails_when_a_pipeline_ticks_it_again():
    result = run(staged("<SingleTrigger><A/></SingleTrigger>", sleep(1)), mock={"A": "success"})
    assert (result.status, result.sim_time, order(result)) == ("failure", approx(0.05), "A")


@pytest.mark.parametrize(
    ("before", "after", "waits"),
    [("2;0", "5;0", True), ("2;0", "3;0", False), ("4;0", "9;0", False)],
)
def test_only_a_much_longer_path_near_the_goal_is_waited_on(before, after, waits):
    def plan(start):
        return f'<ComputePathToPose start="{start}" goal="0;0" path="{{path}}"/>'

    watch = '<PathLongerOnApproach path="{path}"><A/></PathLongerOnApproach>'
    replan = f"<Sequence>{sleep(1)}{plan(after)}{sleep(2)}</Sequence>"
    tree = f"<Sequence>{plan(before)}{staged(watch, replan)}</Sequence>"
    assert starts(run(tree, mock={"A": "success:1s"})) == approx([1.05] * waits)


def test_a_recovery_node_goes_round_in_one_tick_and_blames_its_first_child():
    tree = '<RecoveryNode number_of_retries="5"><A/><B/></RecoveryNode>'
    result = run(tree, mock={"A": "failure", "B": "success,success,failure"})
    assert (order(result), result.ticks, result.reason[:2]) == ("ABABAB", 1, "A ")


@pytest.mark.parametrize(
    ("port", "others", "format_", "expected"),
    [
        ("", "", 4, "ABAC"),
        (' wrap_around="true"', "", 4, "ABACABA"),
        ("", "", 3, "ABACABA"),
        ("", ' error_code_id="{code}"', 4, "ABACABA"),
        ("", ' error_code_id="{code}" error_msg="{text}"', 4, "ABAC"),
    ],
)
def test_a_round_robin_wraps_only_if_told_to_or_in_an_older_releases_file(port, others, format_, expected):
    recoveries = f"<RoundRobin{port}><B/><C/></RoundRobin>"
    tree = f'<RecoveryNode number_of_retries="3"><A{others}/>{recoveries}</RecoveryNode>'
    assert order(run(tree, format_, mock={"A": "failure"}, mock_unknown="success")) == expected


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("<PipelineSequence><S/><S/></PipelineSequence>", "SSB"),
        ("<NonblockingSequence><S/><S/></NonblockingSequence>", "SSB"),
        ('<RoundRobin wrap_around="true"><S/><S/></RoundRobin>', "SSB"),
        ("<RoundRobin><S/><A/><S/></RoundRobin>", "SA"),
        ("<PipelineSequence><S/><A/></PipelineSequence>", "SA"),
        ("<RecoveryNode><S/><A/></RecoveryNode>", "SB"),
        ("<RateController><S/></RateController>", "SB"),
    ],
)
def test_a_node_whose_children_are_all_skipped_is_skipped(tree, expected):
    result = run(
        f"<Sequence><Fallback>{tree}<B/></Fallback></Sequence>", mock={"S": "skipped"}, mock_unknown="success"
    )
    assert order(result) == expected


def test_a_skipped_recovery_is_a_failure():
    result = run("<RecoveryNode><A/><S/></RecoveryNode>", mock={"A": "failure", "S": "skipped"})
    assert (result.status, order(result)) == ("failure", "AS")


def test_a_pause_halts_the_work_and_a_persistent_sequence_takes_it_up_again():
    def pausing(value):
        return f'{sleep(1.5)}<Script code="paused := {value}"/>'

    work = '<PersistentSequence current_child_idx="{at}"><A/><B/></PersistentSequence>'
    paused = f'<PauseResumeController pause_service_name="/p">{work}<C/><D/><E/></PauseResumeController>'
    tree = f"<Parallel><Sequence>{pausing('true')}{pausing('false')}</Sequence>{paused}</Parallel>"
    result = run(tree, mock_unknown="success:1s")
    assert (result.status, order(result)) == ("success", "ABDCEB")


EVERY_CONTROL = """
<RecoveryNode number_of_retries="2"><PipelineSequence>
  <RateController hz="2.5"><A/></RateController><DistanceController distance="0.5"><A/></DistanceController>
  <SpeedController min_rate="0.2" max_rate="1.5" max_speed="0.3"><A/></SpeedController>
  <GoalUpdatedController goal="{g}"><A/></GoalUpdatedController><SingleTrigger><A/></SingleTrigger>
  <GoalUpdater input_goal="{goal}" output_goal="{g}"><IsPathValid path="{path}"/></GoalUpdater>
  <PathLongerOnApproach path="{path}" prox_len="2.5"><Wait wait_duration="2"/></PathLongerOnApproach>
</PipelineSequence><RoundRobin wrap_around="false">
  <PersistentSequence current_child_idx="{at}"><A/><GoalReached goal="{goal}"/></PersistentSequence>
  <PauseResumeController><NonblockingSequence><A/><A/></NonblockingSequence></PauseResumeController>
</RoundRobin></RecoveryNode>
"""


def test_every_control_comes_back_from_yaml_as_it_was_written(tmp_path):
    def elements(text):
        found = fromstring(text).find("BehaviorTree").iter()
        return [(each.tag, {name: v.removesuffix(".0") for name, v in each.attrib.items()}) for each in found]

    (tmp_path / "tree.xml").write_text(xml(EVERY_CONTROL))
    (tmp_path / "tree.yaml").write_text(convert(tmp_path / "tree.xml", tmp_path).text)
    assert elements(convert(tmp_path / "tree.yaml", tmp_path).text) == elements(xml(EVERY_CONTROL))


def test_nav2s_wait_is_mocked_by_its_id():
    assert run('<Wait wait_duration="2"/>').sim_time == approx(2)
    assert run('<Wait wait_duration="2"/>', mock={"Wait": "failure"}).status == "failure"


def test_another_projects_node_of_the_same_id_is_not_taken_for_nav2s():
    with pytest.raises(InputError, match="'NavigateToPose' cannot run"):
        run('<NavigateToPose x="1" y="2" server_name="go"/>', goal=[1, 0])
    result = run('<Spin spin_dist="1" tolerance="0.1"/>')
    assert result.truth.pose.heading == approx(1, abs=0.01)
    assert "no port 'tolerance'" in result.warnings[0].message


@pytest.mark.parametrize(
    "tree",
    [
        '<NavigateToPose position="1;0.5;0" orientation="0;0;0;1" server_name="go"/>',
        '<Sequence><Action ID="ComputePathToPose"/><Action ID="FollowPath"/></Sequence>',
        '<Sequence><ComputePathToPose goal="${goal}"/><FollowPath path="${path}"/></Sequence>',
        f'<Sequence>{PLAN}<IsPathValid path="{{path}}" server_timeout="10"/>{FOLLOW}<IsStopped/></Sequence>',
    ],
)
def test_trees_of_older_releases_arrive(tree):
    result = run(tree, 3, goal=[1, 0.5] if "position" not in tree else [5, 5])
    assert (result.status, result.warnings) == ("success", [])
    assert result.truth.pose[:2] == approx((1, 0.5), abs=0.03)


def test_a_map_file_and_goals_are_given_with_set(tmp_path):
    world = load_world({"walls": [[[9, -1], [9, 1]]]})
    save_world(world, tmp_path / "plan.yaml")
    tree = '<Sequence><GlobalUpdatedGoal/><ComputePathThroughPoses goals="{goals}" path="{path}"/></Sequence>'
    given = {"goals": "[[0, 1], [0, 0], [10, 0]]"}
    assert run(tree, world=world, parameters=given).blackboard["path"].length == approx(12)
    given["map"] = str(tmp_path / "plan.yaml")
    assert run(tree, world=world, parameters=given).blackboard["path"].length > 12.5
    assert run(tree, goal=[2, 0]).blackboard["path"].length == approx(2)


class Starts(Journal):
    def __init__(self):
        self.names = []

    def transition(self, time, node, state, reason="", details=None):
        self.names += [node.rpartition("/")[2]] * (state == "running")


@needs_trees
def test_the_default_tree_recovers_in_nav2s_order_when_the_way_is_blocked():
    seen = Starts()
    result = load(DEFAULT).run(robot="turtlebot4", world=BLOCKED, journal=seen)
    recoveries = [
        name for name in seen.names if name.startswith(("ClearG", "ClearL", "spin", "nav2_wait", "back_up"))
    ]
    context = "ClearGlobalCostmap-Context"
    assert recoveries == [
        *(context, "ClearLocalCostmap-Subtree", "ClearGlobalCostmap-Subtree"),
        *(context, "spin", context, "nav2_wait", context, "back_up"),
    ]
    assert (result.status, result.blackboard["compute_path_error_code"]) == ("failure", 208)
    assert "walled off" in result.reason
    assert result.truth.pose == approx((0, -0.3, 1.57), abs=0.01)


@needs_trees
def test_the_default_tree_arrives_once_what_blocked_the_way_has_moved():
    leaving = {"box": {"at": [2, 0], "size": [0.3, 1]}, "velocity": [0, 0.09]}
    result = load(DEFAULT).run(robot="turtlebot4", world={**BLOCKED, "obstacles": [leaving]})
    assert (result.status, len(starts(result, "nav2_wait"))) == ("success", 1)
    assert result.truth.pose[:2] == approx((5, 0), abs=0.03)


@needs_trees
@pytest.mark.parametrize(
    "name", sorted(path.stem for path in TREES.glob("nav*_*.xml") if "nodes" not in path.name)
)
def test_nav2s_trees_arrive_or_ask_for_a_route_server(name):
    mission, world = load(TREES / f"{name}.xml"), {"obstacles": [{"circle": {"at": [1, 0.5], "radius": 0.2}}]}
    if "rout" in name:
        with pytest.raises(InputError, match="'compute_route' talks to ROS 2"):
            mission.run(robot="turtlebot4", goal=[2, 1])
        return
    result = mission.run(robot="turtlebot4", world=world, goal=[2, 1, 2])
    assert result.status == "success"
    assert math.dist(result.truth.pose, (2, 1, 2)) < 0.03
