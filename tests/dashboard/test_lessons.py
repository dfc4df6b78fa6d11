from pathlib import Path

import pytest

from dashboard.inputs.link import valid_link
from dashboard.inputs.tasks import result_tasks
from dashboard.lessons import load_lessons
from dashboard.lessons.lesson import measure, read_lesson, right_guess
from dashboard.models import GAME
from solver import InputError, solve

STEP = 'title = "T"\n[[steps]]\nquestion = "Q"\nanswer = "A"\n'


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("gifts-wait", ["less", "same", "more", "more"]),
        ("samaritans-dilemma", ["more", "less", "less", "more"]),
        ("gambling", ["more", "less", "less"]),
    ],
)
def test_the_solution_bears_out_what_each_lesson_says(name, answers):
    def measured(what, link):
        eq = result_tasks(link)[0].compute()
        assert eq.verdict.is_equilibrium == (eq.parameters.sigma != 0.01)
        return measure(what, eq, link)

    steps = load_lessons()[name].steps
    pairs = [(measured(step.first, step.before), measured(step.second, step.after)) for step in steps]
    assert [right_guess(*pair) for pair in pairs] == answers
    assert not any("{" in step.explain(*pair) for step, pair in zip(steps, pairs, strict=True))


def test_every_number_can_be_measured_and_an_undefined_one_has_no_right_guess(baseline):
    found = {name: measure(name, baseline, valid_link("w=1500&w_prime=0")) for name in (*GAME.measures, *GAME.meanings)}
    assert [name for name, each in found.items() if each.text == "undefined"] == ["his.motive"]
    assert right_guess(found["his.motive"], found["her.motive"]) == ""


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('title = "T"', "steps is missing"),
        (STEP + 'first = "her.gifts"\nthen = "alpha=0.4"', 'Step 1: .* Did you mean "her.gift"'),
        (STEP + 'first = "her.gift"\nthen = "alpha=4"', "Step 1: alpha=4: alpha must be"),
        (STEP + 'first = "her.gift"', "nothing to compare"),
        (STEP + 'first = "her.gift"\nthne = "alpha=0.4"', 'Did you mean "then"'),
        (STEP + "first = 3", "first must be text"),
        ('controls = ["alfa"]\n' + STEP + 'first = "her.gift"\nthen = "w=9"', 'Did you mean "alpha"'),
        (STEP + 'first = "his.stake"\nthen = "alpha=0.4"', "needs view=risk-taking"),
        ("format = 3", "Upgrade"),
    ],
)
def test_a_faulty_lesson_is_refused_with_the_cause(text, said):
    with pytest.raises(InputError, match=said):
        read_lesson(text.encode())


def test_the_manuals_lesson_is_sound():
    manual = (Path(__file__).parents[2] / "docs" / "teaching.md").read_bytes()
    (step,) = read_lesson(manual.split(b"```toml")[1].split(b"```")[0]).steps
    assert (step.after.scenario.values["rho"], step.after.view.name, step.second) == (0.04, "ergodic", "both_broke")


def test_a_step_takes_a_link_that_was_copied_while_presenting():
    text = "format = 2\n" + STEP + 'first = "her.gift"\nthen = "w=9"\n'
    text += 'state = "http://localhost:8050/?alpha=0.4&present=alpha"'
    assert read_lesson(text.encode()).steps[0].before.texts == {"alpha": "0.4"}


def test_a_lesson_of_format_1_keeps_its_answers():
    steps = read_lesson((Path(__file__).parents[1] / "saved" / "lesson-format-1.toml").read_bytes()).steps
    assert {link.scenario.values["gifts"] for step in steps for link in (step.before, step.after)} == {"when_broke"}
    last = steps[-1].after
    shown = result_tasks(last)[0].compute()
    assert shown.verdict.status == "no_equilibrium"
    assert shown.largest_motive == solve(last.scenario.arguments["parameters"], "accurate").largest_motive


@pytest.mark.parametrize(
    ("heading", "state", "gifts"),
    [("", "", "when_broke"), ("format = 1", "gifts=any_time", "any_time"), ("format = 2", "", "any_time")],
)
def test_a_lessons_format_says_when_gifts_may_be_made_unless_its_step_does(heading, state, gifts):
    step = read_lesson(f'{heading}\n{STEP}first = "her.gift"\nthen = "w=9"\nstate = "{state}"'.encode()).steps[0]
    assert step.before.scenario.values["gifts"] == step.after.scenario.values["gifts"] == gifts


def test_a_faulty_lesson_is_named(tmp_path):
    (tmp_path / "mine.toml").write_text("")
    with pytest.raises(InputError, match=r"mine\.toml: title is missing"):
        load_lessons(str(tmp_path))
