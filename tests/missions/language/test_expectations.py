import pytest


def test_expectations_see_the_truth_the_keys_and_what_ran(run):
    expected = [
        "distance($truth.pose, [20 cm, 0]) < 1 mm and not $truth.fell",
        "$truth.collisions == 0 and len($truth.path) > 1",
        "$mark.distance == 40 cm",
        "$ran == [find_mark, walk] and $skills[0].end == 1 s",
        "$status == success and $sim_time > 1 s and $pose.x > 0",
    ]
    result = run("tree: [find_mark, walk: 20 cm]\nexpect:\n" + "".join(f"- {each}\n" for each in expected))
    assert result.status == "success", result.reason


def test_every_unmet_expectation_is_named_with_its_values(run):
    result = run("tree: {wait: 2}\nexpect:\n- $truth.pose.x > 1 m\n- $ticks > 0\n- $sim_time < 1 s")
    assert result.exit_code == 1
    assert result.reason == (
        "expected $truth.pose.x > 1 m (<mission>:3), but $truth.pose.x is 0; "
        "expected $sim_time < 1 s (<mission>:5), but $sim_time is 2"
    )


@pytest.mark.parametrize(
    ("tree", "status"), [("{fail: no way}", "success"), ("fail", "failure"), ("succeed", "failure")]
)
def test_a_mission_may_expect_to_fail_for_a_reason(run, tree, status):
    assert run(f"tree: {tree}\nexpect:\n- $status == failure and 'no way' in $reason").status == status


def test_a_key_that_the_run_never_saved_is_an_unmet_expectation(run):
    result = run(
        "tree: {force_success: find_mark}\nexpect: $mark.distance > 0", mock={"find_mark": "failure"}
    )
    assert result.status == "failure"
    assert "nothing has saved 'mark'" in result.reason


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tree: succeed\nexpect: $status == sucess", "Did you mean 'success'?"),
        ("tree: succeed\nexpect: $truth.colisions == 0", "Did you mean 'collisions'?"),
        ("tree: succeed\nexpect: $truth.peak_force < 1 m", "cannot take a force together with a length"),
        ("tree: succeed\nexpect: {status: success}", "Write one as '- $status == success'"),
        ("tree: {check: $truth.fell}", "reads 'truth', which only 'expect' can see"),
    ],
)
def test_expectations_are_checked_before_the_run(problems, text, message):
    (said,) = problems(text)
    assert message in said
