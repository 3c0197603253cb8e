import json
import pickle
import signal
from dataclasses import replace

import pytest

from feelway.behaviours import StandIn
from feelway.behaviours.node import Node
from feelway.formats.errors import InputError, RobotError
from feelway.formats.journal import Journal
from feelway.missions import load
from feelway.missions.running import pacing, skill_log
from feelway.missions.running.runner import run_mission
from feelway.skills import skill

FIELDS = ["status", "reason", "seed", "ticks", "sim_time", "wall_time", "blackboard", "skills", "truth"]
FIELDS += ["warnings"]


def run(tree, *skills, **options):
    return load({"tree": tree}, skills=skills).run(**options)


@skill
async def ready(robot):
    pass


def test_the_result_has_the_fields_of_the_json_object():
    result = run([{"walk": 0.3}, {"set": {"turned": "90 deg"}}, {"turn": "$turned"}], seed=7)
    told = json.loads(json.dumps(result.as_dict(), allow_nan=False))
    assert list(told) == FIELDS
    assert all(hasattr(result, field) for field in FIELDS)
    assert (told["status"], told["seed"], result.exit_code) == ("success", 7, 0)
    assert told["blackboard"]["turned"] == pytest.approx(1.5708, abs=1e-4)
    assert told["ticks"] == round(told["sim_time"] * 20) + 1
    walked, turned = told["skills"]
    assert walked == {"skill": "walk", "status": "success", "start": 0.0, "end": turned["start"]}
    assert list(told["truth"]) == ["pose", "path", "collisions", "fell", "peak_force", "clearance"]
    assert told["truth"]["path"][0] == [0, 0, 0, 0]
    assert told["truth"]["path"][-1][1:] == told["truth"]["pose"] == pytest.approx([0.3, 0, 1.5708], abs=1e-4)


def test_a_result_can_be_sent_to_another_process():
    result = run([{"walk": 0.1}, {"fail": "no way"}])
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.explanation) == (result, result.explanation)


def test_a_failure_names_the_leaf_behind_it(tmp_path):
    (path := tmp_path / "patrol.yaml").write_text(
        "tree:\n  - wait: 2 s\n  - retry: {attempts: 2, do: {fail: shut}}"
    )
    result = load(path).run()
    assert (result.status, result.exit_code) == ("failure", 1)
    assert result.reason == f"{result.blamed} failed at 2.0 s: shut"
    assert result.blamed.endswith("patrol.yaml:3)")
    assert "all 2 attempts failed" in result.explanation


@pytest.mark.parametrize("child", [{"wait": "2 h"}, {"repeat": {"times": "forever", "do": "succeed"}}])
def test_a_timeout_of_an_hour_fires_on_the_exact_tick(child):
    result = run([{"wait": "0.15 s"}, {"timeout": {"after": "1 h", "do": child}}])
    assert (result.status, result.ticks, result.sim_time) == ("failure", 1 + 3 + 72_000, 3600.15)


@pytest.mark.parametrize("rate", [1, 30, 200])
def test_a_timer_ends_on_the_exact_tick_at_any_rate(rate):
    result = run_mission(replace(load({"tree": [{"wait": 2}, {"wait": 5}]}).plan(), tick_rate=rate))
    assert (result.ticks, result.sim_time) == (7 * rate + 1, 7)


def test_ticks_with_nothing_to_do_are_counted_and_not_made(monkeypatch):
    made, tick_once = [], Node.tick_once
    monkeypatch.setattr(Node, "tick_once", lambda root: (made.append(root), tick_once(root)))
    assert (run({"parallel": [{"wait": "10 min"}, {"delay": {"by": 60, "do": "succeed"}}]}).ticks) == 12_001
    assert len(made) == 3


def test_a_mission_that_never_ends_fails_at_its_max_time():
    result = run({"walk": 50}, max_time="3 s")
    assert result.status == "failure"
    assert result.reason.endswith("was halted at 3.0 s: the run reached its --max-time of 3 s")
    assert [tuple(record) for record in result.skills] == [("walk", "halted", 0.0, 3.0)]
    assert run({"wait": "3 h"}).sim_time == 7200
    assert run({"wait": "3 s"}, max_time=3).status == "success"


def test_a_collision_fails_the_mission_whatever_the_tree_makes_of_it():
    result = run({"force_success": {"walk": 2}}, world="front-wall")
    assert (result.status, result.truth.collisions) == ("failure", 1)
    assert "collided" in result.reason
    assert result.blamed.startswith("walk")


def test_a_collision_while_the_robot_stops_counts():
    hit = run({"walk": 2}, world="front-wall").skills[0].end
    result = run(
        {"parallel": {"success_count": 1, "do": [{"walk": 2}, {"wait": hit - 0.1}]}}, world="front-wall"
    )
    assert (result.status, result.truth.collisions) == ("failure", 1)


def test_an_exception_in_a_skill_is_an_error_that_names_the_node():
    @skill
    async def divide(robot):
        return 1 / 0

    result = run({"force_success": "divide"}, divide)
    assert (result.status, result.exit_code, type(result.error)) == ("error", 3, ZeroDivisionError)
    assert result.reason.startswith("divide (")
    assert "ZeroDivisionError: division by zero (test_runs.py:" in result.reason


def broken(*arguments):
    raise RobotError("the knee is too hot")


@pytest.mark.parametrize("method", ["advance", "next_event", "stop", "close"])
def test_a_backend_that_breaks_down_is_an_error(backends, method):
    backends.alter = lambda backend: setattr(backend, method, broken)
    result = run({"walk": 0.1})
    assert result.status == "error"
    assert result.reason.endswith("the backend met an error: the knee is too hot")
    assert all(record.status != "running" for record in result.skills)


@pytest.mark.parametrize("alter", [broken, lambda backend: setattr(backend, "truth", broken)])
def test_a_backend_that_does_not_start_is_an_error(backends, alter):
    backends.alter = alter
    result = run("succeed")
    assert (result.status, result.ticks, result.truth) == ("error", 0, None)
    assert result.explanation.endswith("the backend 'sim' did not start: the knee is too hot")


def test_hardware_has_no_truth_and_no_other_speed(backends):
    backends.alter = lambda backend: setattr(backend, "truth", lambda: None)
    assert run({"walk": 0.1}).as_dict()["truth"] is None
    with pytest.raises(InputError, match="a real robot runs at real time"):
        run({"walk": 0.1}, speed=2)


def test_a_real_robot_is_never_moved_by_a_value_that_was_made_up(backends):
    mission = load('<root><BehaviorTree><Walk distance="0.1" _skipIf="tired"/></BehaviorTree></root>')
    assert mission.run(mock_unknown="success").status != "error"
    backends.alter = lambda backend: setattr(backend, "truth", lambda: None)
    assert "nothing has saved 'tired'" in mission.run(mock_unknown="success").reason


def test_a_clock_that_runs_ahead_costs_ticks_and_no_time(backends):
    def run_late(backend):
        advance = backend.advance
        backend.advance = lambda until: advance(until + 0.12)

    backends.alter = run_late
    assert 1 <= run({"timeout": {"after": 1, "do": {"keep_running_until_failure": "succeed"}}}).sim_time < 1.2


def test_a_run_gives_the_signals_back(ctrl_c):
    before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    run("succeed")
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == before


def test_speed_paces_the_run_and_changes_nothing_else(monkeypatch):
    class Clock:
        now = 0.0

        def perf_counter(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds + 1e-9

    flat_out = run({"walk": 0.3})
    monkeypatch.setattr(pacing, "time", Clock())
    paced = run({"walk": 0.3}, speed="2x")
    assert paced == flat_out
    assert paced.wall_time == pytest.approx(paced.sim_time / 2)


@pytest.mark.parametrize("speed", [None, 1000])
def test_a_paced_recording_hears_of_a_motion_before_it_ends(tmp_path, speed):
    class Listener(Journal):
        detailed, heard = True, 0.0

        def track(self, channel, columns, times, values):
            self.heard = max(self.heard, times[-1])

    @skill
    async def look(robot):
        await robot.sleep(0.5)
        seen.append(listener.heard)

    listener, seen = Listener(), []
    run(
        {"parallel": [{"walk": 0.1}, "look"]}, look, speed=speed, record=tmp_path / "a.mcap", journal=listener
    )
    assert seen == [0.5 if speed else 0.0]


def test_a_long_list_of_skills_is_kept_whole(monkeypatch):
    polled = {"reactive_sequence": ["ready", {"walk": 0.5}, {"check": "$time < 0"}]}
    whole = list(run(polled, ready).skills)
    monkeypatch.setattr(skill_log, "BLOCK", 8)
    packed = run(polled, ready).skills
    assert (len(whole) > 100, whole[1].skill, whole[1].end) == (True, "walk", whole[-1].start)
    assert list(packed) == whole
    assert (packed[1], packed[-1], packed[5:30:3]) == (whole[1], whole[-1], whole[5:30:3])


RECOVERING = {"recovery": {"retries": 2, "do": {"name": "advance", "walk": 0.2}, "recover": {"turn": 0.1}}}


@pytest.mark.parametrize(
    "mock",
    [
        {"walk": "failure:2s,real"},
        {"Advance": ["failure: 2 s", "real"]},
        {"walk": [StandIn("failure", after=2), StandIn("real")]},
    ],
)
def test_a_stand_in_tries_a_recovery_without_its_fault(mock):
    result = run(RECOVERING, mock=mock)
    assert [record[:2] for record in result.skills] == [
        ("walk", "failure"),
        ("turn", "success"),
        ("walk", "success"),
    ]
    assert (result.skills[0].end, result.status) == (2, "success")
    assert result.truth.pose.x == pytest.approx(0.2, abs=0.01)


def test_a_key_that_a_stand_in_did_not_save_is_traced_to_it():
    result = load("groping").run(mock={"search_wall": "success"})
    assert result.status == "error"
    assert "nothing has saved 'contact' yet: the stand-in for search_wall has no result" in result.reason


def test_a_worlds_faults_fail_a_skill_by_chance_and_by_the_seed():
    world = {"faults": [{"skill_failure": {"skill": "ready", "chance": 0.25}}]}
    tree = {"repeat": {"times": 400, "do": {"force_success": "ready"}}}
    first, again, other = (run(tree, ready, world=world, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first.skills != other.skills
    assert 70 < sum(record.status == "failure" for record in first.skills) < 130


@pytest.mark.parametrize(
    ("tree", "expect", "status", "told"),
    [
        ({"walk": 0.2}, ["$truth.pose.x > 0.1"], "success", "succeeded"),
        ({"walk": 0.2}, ["$truth.pose.x > 0.3"], "failure", "$truth.pose.x is 0.2"),
        ({"fail": "shut"}, ["$status == 'failure'"], "success", "as expected"),
        ("succeed", ["$status == 'failure'"], "failure", "'expect' says that it fails"),
    ],
)
def test_expectations_decide_the_status(tree, expect, status, told):
    result = load({"tree": tree, "expect": expect}).run()
    assert result.status == status
    assert told in result.reason


@pytest.mark.parametrize("start", ["1,-2,90deg", "(100 cm, -2 m, 90°)", (1, -2, "90 deg"), [1, -2, 1.570796]])
def test_a_start_is_written_as_text_or_as_numbers(start):
    assert run("succeed", start=start).truth.pose == pytest.approx((1, -2, 1.570796))


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"start": "1"}, "--start: expected X,Y or X,Y,HEADING"),
        ({"start": "0,0,90"}, "90 deg"),
        ({"start": (1, None, 2)}, "--start"),
        ({"start": {"x": 1, "y": 2}}, "--start: expected X,Y"),
        ({"goal": "1,nan"}, "--goal"),
        ({"goal": "1 s,2"}, "--goal"),
        ({"goal": (1e300, 0)}, "--goal"),
        ({"seed": -1}, "--seed: expected a whole number"),
        ({"seed": 1.5}, "--seed: expected a whole number"),
        ({"max_time": 0}, "--max-time: must be greater than 0"),
        ({"max_time": "3 m"}, "--max-time"),
        ({"speed": "fast"}, "--speed"),
        ({"noise": "loud"}, "noise"),
        ({"backend": "simm"}, "Did you mean 'sim'?"),
        ({"sead": 1}, "Did you mean 'seed'?"),
        ({"mock": "walk=failure"}, "mock: expected a mapping"),
        ({"mock": {"wlak": "failure"}}, "Did you mean 'walk'?"),
        ({"mock": {3: "failure"}}, "no skill or node '3'"),
        ({"record": ""}, "--record: expected the path"),
        ({"html": "mission.yaml"}, "would write over"),
        ({"journal": print}, "journal"),
    ],
)
def test_a_wrong_option_is_refused_before_the_robot_moves(backends, options, told):
    with pytest.raises(InputError) as refusal:
        run({"walk": 0.1}, **options)
    assert told in str(refusal.value)
    assert not backends
