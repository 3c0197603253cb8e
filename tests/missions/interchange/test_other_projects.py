"""Forms that real projects' trees have, and IDs of theirs that are also our skills'."""

import pytest

from feelway.behaviours import StandIn
from feelway.missions import check, load
from feelway.missions.interchange.converting import convert

OLD = ""


def ran(result):
    return [each.skill for each in result.skills]


@pytest.mark.parametrize(
    ("node", "root", "said", "calls"),
    [
        ('<Sequence><Script code=""/><A/></Sequence>', None, "'code' is empty, so this does nothing", "A"),
        ('<Sequence><SetBlackboard output_key="" value=""/><A/></Sequence>', OLD, "is empty", "A"),
        ('<Repeat num_cycles="2.9"><A/></Repeat>', None, "'2.9' is read as 2", "AA"),
        ('<Repeat num_cycles="1e3"><A/></Repeat>', None, "'1e3' is read as 1", "A"),
        ('<LoopInt queue="1,2;3"><A/></LoopInt>', None, "'1,2' is read as 1", "AA"),
        ('<Repeat num_cycles="n"><A/></Repeat>', OLD, "'num_cycles' takes a whole number or a {key}", "A"),
        ('<Timeout msec="-1"><A/></Timeout>', OLD, "a whole number from 0", "A"),
        ('<Precondition if="true" else="IDLE"><A/></Precondition>', None, "'else' takes SUCCESS", "A"),
        ('<RateController hz="0"><A/></RateController>', None, "the decorator 'RateController' (", "A"),
        ('<RateController hz="{rate}"><A/></RateController>', None, "'A'", "A"),
        ('<Switch2 case_1="a" case_2="b"><B/><B/><A/></Switch2>', None, "'A'", "A"),
        ('<Sequence><UnsetBlackboard key="{k}"/><A/></Sequence>', None, "this unsets 'k'", "A"),
        ('<A save_as="map.png"/>', None, "'A'", "A"),
        ("<A/>", 'BTCPP_format="v4.x"', "'A'", "A"),
    ],
)
def test_what_the_library_loads_is_loaded_and_converted(xml, trace, node, root, said, calls):
    text = xml(node) if root is None else xml(node, root=root)
    assert said in "\n".join(map(str, check(text)))
    assert "".join(ran(load(text).run(mock_unknown="success"))) == calls
    as_yaml = convert(text).text
    first, *rest = (
        trace(load(each), mock_unknown="random") for each in (text, as_yaml, convert(as_yaml).text)
    )
    assert rest == [first, first]


def test_a_fault_in_a_tree_that_is_never_called_is_a_warning(xml):
    draft = """<BehaviorTree ID="Draft"><Sequence speed="1"><Script code="a b" _post="{c}"/></Sequence>
    </BehaviorTree>"""
    problems = check(xml("<AlwaysSuccess/>", draft))
    assert [each.severity for each in problems] == ["warning"] * 3
    assert '# Ignored: _post="{c}"' in convert(xml("<AlwaysSuccess/>", draft)).text
    assert [each.severity for each in check(xml('<SubTree ID="Draft"/>', draft))] == ["error"] * 3


def test_a_cycle_is_an_error_only_among_trees_that_are_called(xml):
    cycle = """<BehaviorTree ID="B"><SubTree ID="C"/></BehaviorTree>
    <BehaviorTree ID="C"><SubTree ID="B"/></BehaviorTree>
    <BehaviorTree ID="Above"><SubTree ID="B"/></BehaviorTree>"""
    text = xml("<AlwaysSuccess/>", cycle)
    as_yaml = convert(text).text
    for each in (text, as_yaml, convert(as_yaml).text):
        (problem,) = (each for each in check(each) if "cycle" in each.message)
        assert (problem.severity, load(each).run().status) == ("warning", "success")
    (problem,) = check(xml('<SubTree ID="Above"/>', cycle))
    assert (problem.severity, "B -> C -> B" in problem.message) == ("error", True)


def test_an_id_with_and_without_children_is_told_with_both_places(xml):
    problems = check(xml("<Sequence>\n<Guard><A/></Guard>\n<Guard/></Sequence>"))
    (error,) = (each for each in problems if each.severity == "error")
    assert f":{error.location.line - 1}:1. One ID cannot be both" in error.message
    assert error.message.endswith("give it an ID of its own")


def test_a_closing_tag_left_over_ends_the_file(xml):
    assert load(xml("<AlwaysSuccess>< /AlwaysSuccess>") + "</root><cut").run().status == "success"


def test_an_action_may_share_the_id_of_a_tree_above_it(run):
    trees = """<BehaviorTree ID="Grasp"><SubTree ID="Try"/></BehaviorTree>
    <BehaviorTree ID="Try"><Action ID="Grasp"/></BehaviorTree>"""
    assert ran(run('<SubTree ID="Grasp"/>', trees, root=OLD, mock_unknown="success")) == ["Grasp"]


@pytest.mark.parametrize("written", ["/home/me/ws/src/pkg/trees/b.xml", "trees/b.xml", "$(find pkg)\\b.xml"])
def test_an_include_is_looked_for_by_the_end_of_its_path(tmp_path, xml, written):
    (tmp_path / "trees").mkdir()
    (tmp_path / "main.xml").write_text(xml('<SubTree ID="B"/>', '<include path="trees/a.xml"/>'))
    (tmp_path / "trees" / "a.xml").write_text(f'<root><include path="{written}"/></root>')
    (tmp_path / "trees" / "b.xml").write_text(
        '<root><BehaviorTree ID="B"><AlwaysSuccess/></BehaviorTree></root>'
    )
    (problem,) = check(tmp_path / "main.xml")
    assert (problem.severity, "b.xml is taken for it" in problem.message) == ("warning", True)


@pytest.mark.parametrize(
    ("type_", "saved", "wanted", "status"),
    [("Bool", "True", "1", "success"), ("Int", "none", "1", "failure"), ("String", "1.0", "1", "failure")],
)
def test_a_blackboard_check_converts_as_its_type_does_and_never_throws(run, type_, saved, wanted, status):
    tag = f"BlackboardCheck{type_}"
    compared = f'<{tag} value_A="{{a}}" value_B="{wanted}" return_on_mismatch="no"><AlwaysSuccess/></{tag}>'
    tree = f'<Sequence><SetBlackboard output_key="a" value="{saved}"/>{compared}</Sequence>'
    assert run(tree, root=OLD).status == status


@pytest.mark.parametrize(
    "guard", ["<SequenceStar><Ok/><Ok/></SequenceStar>", '<Repeat num_cycles="3"><Ok/></Repeat>']
)
def test_format_3_goes_on_in_the_same_tick_so_that_a_guard_does_not_halt_its_action(xml, guard):
    more = f'<BehaviorTree ID="Guard">{guard}</BehaviorTree>'
    text = xml('<ReactiveSequence><SubTree ID="Guard"/><Drive/></ReactiveSequence>', more, root=OLD)
    as_yaml = convert(text).text
    for each in (text, as_yaml, convert(as_yaml).text):
        result = load(each).run(mock={"Ok": "success", "Drive": "success:1s"}, max_time=2)
        assert (result.status, result.sim_time) == ("success", 1)


def test_a_script_is_read_from_a_key(xml):
    call = '<Sequence><SubTree ID="Sub" do="@n := 2" ask="@n > level" level="{=}"/></Sequence>'
    more = """<BehaviorTree ID="Sub"><Sequence><Script code="{do}"/><ScriptCondition code="{ask}"/></Sequence>
    </BehaviorTree>"""
    back = convert(convert(xml(call, more)).text).text
    assert '<Script code="{do}"/>' in back
    results = [load(back).run(parameters={"level": level}) for level in (1, 3)]
    assert [(each.status, each.blackboard["n"]) for each in results] == [("success", 2), ("failure", 2)]


def test_assignments_need_no_semicolon_between_them(run):
    assert run('<Script code="a := 1\n b := a + 1"/>').blackboard == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("before", "after", "value"),
    [
        ('<SetBlackboard output_key="k" value="4"/>', '<Script code="k += 1"/>', 5),
        ('<SetBlackboard output_key="k" value="true"/>', '<Script code="k := !k" _while="k"/>', 0),
        ('<Script code="k := 0"/>', '<Script code="k += 0.5"/>', 0.5),
    ],
)
def test_a_key_that_an_unknown_port_names_may_have_any_type(run, before, after, value):
    tree = f"<Sequence>{before}<Use in={{}}/>{after}</Sequence>"
    assert run(tree.format('"{k}"'), mock_unknown="success").blackboard == {"k": value}
    assert run(tree.format('"k"'), mock_unknown="success").status == "error"


def test_a_made_up_value_of_the_wrong_type_is_only_unequal(xml):
    tree = """<Sequence><A _skipIf="x == 'far'"/><B _skipIf="x > 2"/><C _skipIf="start"/></Sequence>"""
    runs = [load(xml(tree)).run(mock_unknown="random(1)", seed=seed) for seed in range(12)]
    assert {"".join(ran(each)) for each in runs} == {"A", "AB", "AC", "ABC"}


def test_set_gives_text_that_looks_like_something_else(run):
    given = {"a": "'7'", "b": "none", "c": "7"}
    assert run('<Script code="a := a; b := b; c := c"/>', parameters=given).blackboard == {
        "a": "7",
        "b": "none",
        "c": 7,
    }


@pytest.mark.parametrize(
    ("node", "name"),
    [
        ("<PlanRoute/>", "plan_route"),
        ('<FollowWaypoints waypoints="{found}"/>', "follow_waypoints"),
        ('<AvoidObstacle towards="{found}"/>', "avoid_obstacle"),
        ("<Evade/>", "evade"),
        ('<Script code="copy := found"/><WalkTo target="{copy}"/>', "walk_to"),
        ('<SetBlackboard output_key="to" value="cup"/><Reach target="{to}"/>', "reach"),
    ],
)
def test_a_skill_whose_key_nothing_will_save_is_mocked_as_unknown(run, node, name):
    result = run(f'<Sequence><Find out="{{found}}"/>{node}</Sequence>', mock_unknown="success")
    assert (result.status, result.sim_time) == ("success", 0)
    assert [each.message for each in result.warnings] == [f"only stand-ins ran for Find, {name}"]


def test_a_skill_stays_real_if_its_key_is_given(run):
    tree = """<Sequence><Find out="{found}"/><WalkTo target="{found}"/><Script code="a := '0;0'; b := goal"/>
    <WalkTo target="{a}"/><WalkTo target="{b}"/></Sequence>"""
    mock = {"Find": StandIn("success", result={"out": [0.1, 0]})}
    result = run(tree, mock=mock, mock_unknown="failure", goal="0.2,0")
    assert (result.status, result.truth.pose.x) == ("success", pytest.approx(0.2, abs=0.03))


@pytest.mark.parametrize(
    ("node", "more", "why"),
    [
        ('<Walk distance_m="1"/>', "", "it has no port 'distance_m'"),
        ('<Sequence><Sit/><Walk distances="1"/></Sequence>', "", "it has no port 'distances'"),
        ('<Sequence><Sit/><Walk distance="5 s"/></Sequence>', "", "'distance': expected a length"),
        ("<AvoidObstacle/>", '<TreeNodesModel><Action ID="AvoidObstacle"/></TreeNodesModel>', "it has ports"),
    ],
)
def test_a_near_miss_among_a_projects_own_nodes_is_one_of_them(xml, node, more, why):
    problems = check(xml(node, more))
    assert {each.severity for each in problems} == {"warning"}
    assert f"is not meant: {why}" in problems[-1].message


def test_a_bundled_behaviour_takes_a_list_of_numbers(xml):
    assert "walk_by_touch: {goal: [1, 0.5]}" in convert(xml('<WalkByTouch goal="1;0.5"/>')).text


def test_a_node_of_their_own_may_be_spelt_as_a_skill_that_is_used_too(run):
    tree = '<Sequence><Walk distance="0.1"/><walk gait="trot"/></Sequence>'
    assert ran(run(tree, mock_unknown="success")) == ["walk", "walk_node"]


def test_a_file_with_a_byte_order_mark_may_have_a_comment_in_another_encoding(tmp_path, xml):
    (tmp_path / "t.xml").write_bytes(b"\xef\xbb\xbf" + xml("<AlwaysSuccess/> <!-- 成功 -->").encode("gbk"))
    assert check(tmp_path / "t.xml") == []


def test_converting_keeps_a_comment_beside_its_node_and_names_what_an_editor_added(xml):
    model = '<TreeNodesModel><Action ID="A" editable="true"><MetadataFields/></Action></TreeNodesModel>'
    tree = '<Parallel failure_count="-1">\n<A/> <!-- first -->\n<B _post="n += 1"/>\n</Parallel>'
    converted = convert(xml(tree, model))
    assert "failure_count: 2\n    do:\n      # first\n      - A\n" in converted.text
    assert [note.message.partition(" means")[0] for note in converted.notes] == [
        "the attribute 'editable'",
        "<MetadataFields>",
    ]
    assert '_post="n += 1"' in convert(converted.text).text
