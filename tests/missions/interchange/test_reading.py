"""What an XML tree means."""

import pickle

import pytest

from feelway.behaviours import StandIn
from feelway.formats.errors import InputError
from feelway.formats.journal import Journal
from feelway.missions import check, load
from feelway.skills import Length, skill

SUB = '<BehaviorTree ID="Sub"><Script code="{}"/></BehaviorTree>'.format


def ran(result):
    return [each.skill for each in result.skills]


def test_our_skills_are_leaves_with_ports(run):
    result = run(
        """<Sequence>
          <Script code="far := 0.2"/>
          <Walk distance="{far}"/>
          <Action ID="turn" angle="90 deg"/>
          <WalkTo target="0.2;0.3"/>
        </Sequence>"""
    )
    assert (result.status, ran(result)) == ("success", ["walk", "turn", "walk_to"])
    assert result.truth.pose[:2] == pytest.approx((0.2, 0.3), abs=0.03)
    assert result.blackboard == {"far": 0.2}


def test_an_output_port_names_the_key_of_a_result(run):
    result = run(
        '<Sequence><SearchWall contact="{hit}"/><Grope contact="{hit}"/></Sequence>', world="right-wall"
    )
    assert (result.status, set(result.blackboard)) == ("success", {"hit", "wall"})


def test_the_goal_comes_from_the_flag(run, xml):
    assert run('<WalkTo target="{goal}"/>', goal="0.3,0").truth.pose.x == pytest.approx(0.3, abs=0.03)
    with pytest.raises(InputError, match="--goal"):
        run('<WalkTo target="{goal}"/>')


def test_a_plugin_given_beside_the_file_has_several_outputs_and_survives_a_bundle(tmp_path, xml):
    (tmp_path / "mine.py").write_text(
        "from feelway.skills import skill\n"
        "@skill(saves=('half', 'twice'))\n"
        "async def scale(robot, n: float, name: str = ''):\n"
        "    return {'half': n / 2, 'twice': f'{name}{n * 2:g}'}\n"
    )
    mission = load(xml('<Scale n="3" name_="x" twice="{big}"/>'), plugins=[tmp_path / "mine.py"])
    (tmp_path / "mine.py").unlink()
    assert pickle.loads(pickle.dumps(mission)).run().blackboard == {"big": "x6"}


@pytest.mark.parametrize(
    ("node", "severity", "said"),
    [
        ('<Walk distanse="1"/>', "error", "3:7: 'Walk' has no port 'distanse'. Did you mean 'distance'?"),
        ('<Walk distance="3 N"/>', "error", "3:7: 'distance': expected a length"),
        (
            '<Walk gait="trot"/>',
            "warning",
            "action 'Walk' (Feelway's 'walk' is not meant: it has no port 'gait')",
        ),
        ('<Turn angle="90"/>', "warning", "Feelway's 'turn' is not meant"),
        ("<Sequnce><AlwaysSuccess/></Sequnce>", "warning", "(did you mean 'Sequence'?)"),
        ('<Repeat num_cycle="2"><AlwaysSuccess/></Repeat>', "error", "3:9: 'Repeat' has no port 'num_cycle'"),
        ('<Repeat num_cycles="x"><AlwaysSuccess/></Repeat>', "error", "3:9: 'num_cycles' takes a whole"),
        ("<Repeat><AlwaysSuccess/></Repeat>", "warning", "(it lacks the port 'num_cycles')"),
        ("<IfThenElse><AlwaysSuccess/></IfThenElse>", "warning", "it takes 2 or 3 children, and has 1"),
        ("<Inverter/>", "error", "3:1: 'Inverter' takes exactly one child, and has 0"),
        ("<Sequence/>", "error", "takes at least one child"),
        ("<Action/>", "error", "<Action> needs an ID"),
        ('<SubTree ID="Main"/>', "error", "calls itself in a cycle"),
        ('<Parallel success_count="2"><AlwaysSuccess/></Parallel>', "warning", "'success_count' is 2"),
        ('<Parallel><Walk distance="1"/><Turn angle="1"/></Parallel>', "warning", "both use the legs"),
        ('<AlwaysSuccess _skipIf="low"/>', "warning", "3:16: warning: nothing saves 'low'"),
    ],
)
def test_the_checker_says(xml, node, severity, said):
    problems = check(xml(node))
    assert any(said in str(each) and each.severity == severity for each in problems), problems
    assert severity == "error" or all(each.severity == "warning" for each in problems)


def test_a_key_that_a_subtree_cannot_see_is_told_from_one_that_the_host_sets(xml):
    call = '<Sequence><Script code="n := 1"/><SubTree ID="Sub" {}/></Sequence>'.format
    (problem,) = check(xml(call(""), SUB("m := n")))
    assert "It is a key of the subtree 'Sub' alone. Remap it at <mission>:3" in problem.message
    assert (
        check(xml(call('n="{=}"'), SUB("m := n"))) == check(xml(call('_autoremap="1"'), SUB("m := n"))) == []
    )
    assert check(xml('<ScriptCondition code="level > LOW"/>'), parameters={"level": 1, "LOW": 2}) == []


def test_set_gives_the_hosts_keys_and_enums_which_every_subtree_sees(run):
    call = '<SubTree ID="Sub" colour="{=}" answer="{is red}"/>'
    result = run(call, SUB("answer := colour == RED"), parameters={"colour": "RED", "RED": "2"})
    assert result.blackboard["is red"] == 1


def test_a_model_gives_a_subtrees_port_its_default(run):
    model = (
        '<TreeNodesModel><SubTree ID="Sub"><input_port name="n" default="{m}"/></SubTree></TreeNodesModel>'
    )
    assert run('<SubTree ID="Sub"/>', SUB("n := 4") + model).blackboard == {"m": 4}


def test_time_pose_and_goal_are_keys_like_any_other_once_they_are_saved(run):
    result = run(
        '<Sequence><Sleep msec="500"/><Script code="t := time; time := 7; pose := time"/></Sequence>'
    )
    assert result.blackboard == {"t": 0.5, "time": 7, "pose": 7}


@pytest.mark.parametrize(
    ("node", "status", "time"),
    [
        ('<Timeout msec="300"><Sleep msec="1000"/></Timeout>', "failure", 0.3),
        ('<Timeout msec="0"><Sleep msec="1000"/></Timeout>', "success", 1.0),
        ('<Delay delay_msec="{n}"><AlwaysFailure/></Delay>', "failure", 0.25),
        ('<Repeat num_cycles="{twice}"><Sleep msec="{n}"/></Repeat>', "success", 0.5),
        ('<TryCatch><AlwaysFailure/><Sleep msec="100"/></TryCatch>', "failure", 0.1),
        ('<LoopDouble queue="{queue}" value="{v}"><Sleep msec="{v}"/></LoopDouble>', "success", 0.4),
        ('<Sleep msec="900" _while="time < 0.2" _onHalted="n := \'cut\'"/>', "success", 0.2),
    ],
)
def test_the_timers_count_the_robots_time(run, node, status, time):
    setting = """<Script code="n := '250'; twice := 2.0; queue := '100;200'"/>"""
    result = run(f"<Sequence>{setting}{node}</Sequence>")
    assert (result.status, result.sim_time) == (status, pytest.approx(time))


def test_a_tree_that_is_skipped_whole_is_no_success_and_its_skill_did_not_run(run):
    result = run('<Sequence><Walk distance="1" _skipIf="true"/></Sequence>')
    assert (result.status, ran(result)) == ("failure", [])
    assert "the whole tree was skipped" in result.reason
    assert "skipped" in result.explanation


def test_format_3(run):
    result = run(
        """<SequenceStar>
          <SetBlackboard output_key="{mode}" value="2"/>
          <SubTree ID="Old" inner="a"/>
          <SubTreePlus ID="Old" inner="{b}"/>
          <SubTreePlus ID="Old" __autoremap="1"/>
          <BlackboardCheckInt value_A="{mode}" value_B="2" return_on_mismatch="FAILURE">
            <RetryUntilSuccesful num_attempts="2"><Flaky/></RetryUntilSuccesful>
          </BlackboardCheckInt>
          <BlackboardCheckString value_A="{unsaved}" value_B="x" return_on_mismatch="SUCCESS"><Never/>
          </BlackboardCheckString>
          <Parallel success_threshold="1" failure_threshold="2"><AlwaysFailure/><AlwaysSuccess/></Parallel>
        </SequenceStar>""",
        '<BehaviorTree ID="Old"><SetBlackboard output_key="inner" value="done"/></BehaviorTree>',
        root="",
        mock={"Flaky": "failure,success", "Never": "error"},
    )
    assert (result.status, ran(result)) == ("success", ["Flaky", "Flaky"])
    assert result.blackboard == {"mode": "2", "a": "done", "b": "done", "inner": "done"}


def test_format_3_may_have_nodes_of_its_own_that_share_a_later_id_or_a_trees(run):
    trees = """<BehaviorTree ID="Dock"><Sequence><Dock/><SubTree ID="walk"/></Sequence></BehaviorTree>
    <BehaviorTree ID="walk"><Walk distance="0.1"/></BehaviorTree>
    <BehaviorTree ID="Rest"><Sleep seconds="2"/></BehaviorTree>"""
    tree = """<Sequence><SetBlackboard output_key="n" value="2"/><SubTree ID="Dock"/>
    <Repeat num_cycles="${n}"><Rest/></Repeat></Sequence>"""
    assert ran(run(tree, trees, root="", mock_unknown="success")) == ["Dock", "walk", "Sleep", "Sleep"]


def test_an_editors_entry_for_autoremap_in_a_model_remaps_nothing(run):
    port = '<input_port name="_autoremap" default="false"/>'
    model = f'<TreeNodesModel><SubTree ID="Sub">{port}</SubTree></TreeNodesModel>'
    assert run('<SubTree ID="Sub"/>', SUB("n := 4") + model).blackboard == {}


def test_includes_start_from_their_own_file_and_find_a_package(tmp_path, monkeypatch, xml):
    share = tmp_path / "install" / "share" / "pkg"
    for path, text in {
        tmp_path / "main.xml": xml('<SubTree ID="A" _autoremap="true"/>', '<include path="lib/a.xml"/>'),
        tmp_path / "lib" / "a.xml": '<root BTCPP_format="4"><include ros_pkg="pkg" path="b.xml"/>'
        '<BehaviorTree ID="A"><SubTree ID="Sub" x="{=}"/></BehaviorTree></root>',
        share / "b.xml": f"<root>{SUB('x := 1')}</root>",
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    lost, unimplemented = check(tmp_path / "main.xml")
    assert "no package 'pkg'" in lost.message
    assert "nothing implements the subtree 'Sub'" in unimplemented.message
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "install"))
    mission = load(tmp_path / "main.xml")
    (share / "b.xml").unlink()
    assert pickle.loads(pickle.dumps(mission)).run().blackboard == {"x": 1}


def test_a_circle_of_includes_and_a_missing_one_are_refused(tmp_path, xml):
    (tmp_path / "a.xml").write_text(xml("<AlwaysSuccess/>", '<include path="b.xml"/>'))
    (tmp_path / "b.xml").write_text('<root>\n<include path="./a.xml"/><include path="c.xml"/></root>')
    circle, missing = check(tmp_path / "a.xml")
    assert "b.xml:2:1: these files include each other in a cycle" in str(circle)
    assert "b.xml:2:35: there is no mission file" in str(missing)


def test_a_tree_is_chosen_by_its_id(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trees = "".join(SUB(f"x := {n}").replace("Sub", name) for n, name in enumerate(["wait", "B"]))
    (tmp_path / "two.xml").write_text(f'<root BTCPP_format="4">{trees}</root>')
    assert "so 'wait' is the one that runs" in load("two.xml").warnings[0].message
    assert pickle.loads(pickle.dumps(load("two.xml:B"))).run().blackboard == {"x": 1}
    with pytest.raises(InputError, match="there is no tree 'C'"):
        load("two.xml:C")


def test_a_yaml_mission_calls_the_trees_of_an_xml_file_with_its_own_plugins(tmp_path, xml):
    @skill(saves="length")
    async def measure(robot, times: int) -> Length:
        return 0.1 * times

    (tmp_path / "t.xml").write_text(xml('<Measure times="{n}" length="{out}"/>'))
    (tmp_path / "m.yaml").write_text("include: [t.xml]\ntree: [main: {n: 2, out: $far}, walk: $far]")
    result = load(tmp_path / "m.yaml", skills=[measure]).run()
    assert (result.warnings, result.truth.pose.x) == ([], pytest.approx(0.2, abs=0.01))


FOREIGN = """<Guard limit="3">
  <Sequence>
    <ReadBattery level="{level}"/>
    <Fallback><ScriptCondition code="level > 20 || mode == DOCKED"/><SubTree ID="Charge"/></Fallback>
  </Sequence>
</Guard>"""


@pytest.mark.parametrize(
    "mocks", [{"mock": {"Grasp": "failure,success"}}, {"mock_unknown": "failure,success"}]
)
def test_a_branch_that_is_labelled_after_its_leaf_is_not_mocked_with_it(run, mocks):
    result = run(
        '<RetryUntilSuccessful name="Grasp" num_attempts="2"><Grasp/></RetryUntilSuccessful>', **mocks
    )
    assert (result.status, ran(result)) == ("success", ["Grasp", "Grasp"])


def test_a_run_refuses_what_nothing_implements_unless_it_is_mocked(run):
    with pytest.raises(InputError) as refusal:
        run(FOREIGN, mock={"read_battery": "success"})
    assert [(each.location.line, each.message.split("'")[1]) for each in refusal.value.problems] == [
        (3, "Guard"),
        (6, "Charge"),
    ]
    assert run(FOREIGN, mock={"Guard": "failure"}).status == "failure"


def test_a_stand_ins_result_goes_to_the_key_of_a_port(run):
    mock = {"ReadBattery": StandIn("success", result={"level": 5})}
    result = run(FOREIGN, mock=mock, mock_unknown="success:2s", parameters={"mode": 0, "DOCKED": 1})
    assert (ran(result), result.sim_time) == (["ReadBattery", "Charge"], 2)
    assert [each.message for each in result.warnings] == ["only stand-ins ran for Guard, Charge"]


def test_each_unknown_name_has_the_script_to_itself(run):
    tree = '<RetryUntilSuccessful num_attempts="9"><Sequence><A/><B/></Sequence></RetryUntilSuccessful>'
    assert "".join(ran(run(tree, mock_unknown="failure,success"))) == "AABAB"


def test_random_stand_ins_cover_a_tree_with_no_robot_and_say_what_they_made_up(xml):
    mission = load(xml(FOREIGN))
    trial = mission.trial(60, mock_unknown="random", jobs=0)
    assert [(each.node, each.gap) for each in trial.coverage if each.gap] == []
    said, journal = [], Journal()
    journal.message = lambda time, text: said.append(text)
    first, again = (mission.run(mock_unknown="random(1)", seed=3, journal=journal) for _ in range(2))
    assert first == again
    assert said[0].startswith("nothing has saved 'mode', so a stand-in makes it ")


def test_a_random_stand_in_keeps_to_its_chance(xml):
    tree = '<Repeat num_cycles="1000"><ForceSuccess><Condition ID="Coin"/></ForceSuccess></Repeat>'
    calls = load(xml(tree)).run(mock={"Coin": "random(30 %)"}).skills
    assert sum(each.status == "success" for each in calls) == pytest.approx(300, abs=45)
    assert all(each.start == each.end for each in calls)
    with pytest.raises(InputError, match="expected a chance of success such as random"):
        load(xml(tree)).run(mock_unknown="random(3)")


def test_skills_that_the_robot_has_no_parts_for_are_mocked_as_unknown(xml):
    mission = load(
        xml('<Sequence><ComputePathToPose goal="{goal}" path="{p}"/><FollowPath path="{p}"/></Sequence>')
    )
    with pytest.raises(InputError, match=r"needs a lidar.*--robot"):
        mission.run()
    assert ran(mission.run(mock_unknown="success")) == ["compute_path_to_pose", "follow_path"]
