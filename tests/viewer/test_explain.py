from feelway.formats.recording.header import Outline
from feelway.viewer.explain import Story

FAILED = {"status": "failure", "reason": "", "sim_time": 9.0}


def retrying(reasons, role=""):
    story = Story(Outline("r", "retry", "retry", children=[Outline("g", "grope", "skill", role=role)]))
    story.transition(0.0, "r", "running")
    for attempt, reason in enumerate(reasons):
        story.transition(attempt, "g", "running")
        story.transition(attempt + 1, "g", "failure", reason)
    return story


def test_a_failure_is_told_from_the_root_down_with_the_recoveries_tried(failed):
    assert Story.of(failed).explain(failed.result).splitlines() == [
        "The mission failed at 10.0 s: the way is blocked",
        "",
        "sequence (patrol.yaml:3) failed at 10.0 s",
        "└─ fallback (patrol.yaml:6) failed at 10.0 s",
        "   ├─ retry (patrol.yaml:7) failed at 8.0 s: 2 attempts failed",
        "   │  ├─ grope (patrol.yaml:8) failed at 7.0 s: 9 mm off a line",
        "   │  └─ grope (patrol.yaml:8) failed at 8.0 s: 18 mm off a line",
        "   └─ turn (patrol.yaml:9) failed at 10.0 s: the way is blocked",
    ]


def test_a_success_tells_what_it_got_over(patrol):
    run = patrol(succeeds=True)
    story = Story(run.header.tree)
    run.tell(story)
    assert story.explain(run.result).splitlines() == [
        "The mission succeeded at 10.0 s.",
        "",
        "On the way, it got over:",
        "  grope (patrol.yaml:8) failed 2 times, the last at 8.0 s: 18 mm off a line",
    ]


def test_the_time_is_said_once():
    result = {**FAILED, "reason": "grope failed at 9.0 s: not flat"}
    assert (
        retrying([]).explain(result).splitlines()[0] == "The mission failed: grope failed at 9.0 s: not flat"
    )


def test_attempts_that_end_alike_are_told_once():
    story = retrying(["not flat"] * 9)
    story.transition(9.0, "r", "failure")
    assert story.explain(FAILED).endswith("└─ grope failed 9 times, the last at 9.0 s: not flat")


def test_of_a_thousand_different_attempts_the_first_and_last_are_told():
    story = retrying([f"miss {n}" for n in range(1000)])
    story.transition(1000.0, "r", "failure")
    lines = story.explain(FAILED).splitlines()[3:]
    assert [line.split()[-1] for line in lines] == ["0", "1", "more", "996", "997", "998", "999"]
    assert "994 more" in lines[2]


def test_a_condition_that_came_out_false_is_no_setback():
    story = retrying(["blocked"], role="condition")
    story.transition(1.0, "r", "success")
    assert story.explain({**FAILED, "status": "success"}) == "The mission succeeded at 9.0 s."


def test_a_recording_that_stops_short_says_what_was_running():
    story = retrying([])
    story.transition(2.0, "g", "running")
    text = story.explain(None)
    assert text.startswith("The recording stops before the mission ends.")
    assert text.endswith("└─ grope had been running since 2.0 s")


def test_control_codes_do_not_reach_the_terminal(awkward):
    text = Story.of(awkward).explain(awkward.result)
    assert "\x1b" not in text
    assert "\\x1b[2J" in text
