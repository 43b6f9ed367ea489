import itertools
import sys
import warnings

import numpy as np
import pytest
import sympy as sp

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.kinds import UNSURE, Labels, Numbers
from mlcourse.toolbox import euler


def test_a_failure_shows_the_input_and_no_traceback():
    with pytest.raises(WrongAnswer) as caught:
        ml.check("firing_rate", lambda count, duration: count + 3)
    shown = " ".join(caught.value._render_traceback_())
    assert "count = 20, duration = 2000, and got 23" in shown
    assert "mlcourse" not in shown


@pytest.mark.parametrize(
    ("name", "answer", "reply"),
    [
        ("firing_rate", lambda count, duration: print(6), "hand its result back"),
        ("firing_rate", lambda count, duration: count[0], "stopped in the line .* TypeError"),
        ("firing_rate", 6, "expected a function"),
        ("spike_height", -90, "wrong sign"),
        ("spike_height", 0.09, "factor of 1,000"),
        ("spike_height", 89.7, "not as precise"),
        ("spike_height", "90 mV", "no quotes or unit"),
        ("spike_height", [90, 90], "one number"),
        ("potassium_pull", "e", '"a", "b", "c", "d"'),
    ],
)
def test_general_help(name, answer, reply):
    with pytest.raises(WrongAnswer, match=reply):
        ml.check(name, answer)


def test_a_noisy_right_answer_writes_nothing_to_stderr(capsys):
    def noisy(count, duration):
        np.exp(np.float64(1e4))
        warnings.warn("careful", stacklevel=1)
        print("note", file=sys.stderr)
        return count / duration * 1000

    with warnings.catch_warnings(action="error"):
        ml.check("firing_rate", noisy)
    assert capsys.readouterr().err == ""


def test_hidden_cases_catch_a_table_of_the_visible_ones():
    def table(count, duration):
        return {3: 6, 20: 10, 7: 70 / 3}.get(count, 0)

    ml.check("firing_rate", table)
    with pytest.raises(WrongAnswer):
        ml.check("firing_rate", table, cases=[(11, 440)])


def test_hints_come_one_at_a_time(capsys):
    for _ in range(3):
        ml.hint("bisection")
    assert sorted(line[:11] for line in capsys.readouterr().out.splitlines()) == [
        f"Hint {n} of 3" for n in (1, 2, 3)
    ]


def test_an_unknown_exercise_offers_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'spike_height'"):
        ml.check("spike_hieght", 1)


def test_unordered_complex_numbers():
    pair = Numbers(
        name="p", answer=[1 + 2j, 1 - 2j], tolerance=0.01, ordered=False, why="", hints=[]
    )
    pair.judge((1 - 2j, sp.sympify("1 + 2*I")))
    with pytest.raises(WrongAnswer):
        pair.judge([1 + 2j, 1 + 2j])


def test_a_wrong_formula_is_described_plainly():
    with pytest.raises(WrongAnswer, match=r"has v in it\. Write it in terms of a, c, I"):
        ml.check("linear_rest", ["I/(c - a)", "c*v"])
    with pytest.raises(WrongAnswer, match=r"got \[-0.230769, -0.438462\]"):
        ml.check("linear_rest", ["I/(a - c)", "c*I/(a - c)"])


def test_a_set_of_several_options_is_not_a_choice():
    ml.check("beyond_the_jacobian", {"b"})
    with pytest.raises(WrongAnswer, match="I expected"):
        ml.check("beyond_the_jacobian", {"a", "b"})


def test_any_equivalent_formula_passes():
    square = Formula(
        name="s",
        answer=lambda I, gamma: (I + gamma) ** 2,
        cases=[(1, 2), (0.3, 5)],
        why="",
        hints=[],
    )
    I, gamma = sp.symbols("I gamma", positive=True)
    for answer in (sp.expand((I + gamma) ** 2), "(gamma + I)^2", lambda a, b: (a + b) * (b + a)):
        square.judge(answer)
    for answer in (I**2 + gamma**2, sp.Symbol("z"), "I +", 9):
        with pytest.raises(WrongAnswer):
            square.judge(answer)


def test_self_test(capsys, monkeypatch):
    ml.self_test()
    assert capsys.readouterr().out.startswith("Ready.")
    monkeypatch.setattr("mlcourse.exercises.readiness.find_spec", lambda name: None)
    with pytest.raises(RuntimeError, match="matplotlib"):
        ml.self_test()


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("np.arcsinh(τ_V) + math.acosh(2 + ΔI)", lambda a, b: np.arcsinh(a) + np.arccosh(2 + b)),
        ("tanh⁻¹(τV) * sech(dI)", lambda a, b: np.arctanh(a) / np.cosh(b)),
        ("2π × √dI − sin²(tau_V)", lambda a, b: 2 * np.pi * b**0.5 - np.sin(a) ** 2),
        ("np.e**dI / np.power(tau_V, 3)", lambda a, b: np.exp(b) / a**3),
        ("½·tau_V² + expm1(dI)⁻¹ + 1e-3", lambda a, b: a**2 / 2 + 1 / np.expm1(b) + 0.001),
    ],
)
def test_a_formula_may_be_typed_as_it_is_printed(text, right):
    def answer(tau_V, dI):
        return right(tau_V, dI)

    formula = Formula(name="f", answer=answer, cases=[(0.3, 2), (0.8, 0.1)], why="", hints=[])
    formula.judge(text)
    with pytest.raises(WrongAnswer):
        formula.judge(f"1.001 * ({text})")


@pytest.mark.parametrize(
    ("options", "fewest"), [({}, 3), ({"decimals": 2}, 2), ({"atol": 1e-5}, 5)]
)
def test_a_rounded_result_passes_on_hidden_cases_as_on_visible_ones(options, fewest):
    third = Function(
        name="t", answer=lambda x: x / 3, cases=[(0.1,), (7,)], why="", hints=[], **options
    )
    for cases in (None, [(0.002,), (50,)]):
        third.judge(lambda x: round(x / 3, fewest), cases)
    with pytest.raises(WrongAnswer, match="unrounded"):
        third.judge(lambda x: round(x / 3, fewest - 1), [(7,)])
    with pytest.raises(WrongAnswer):
        third.judge(lambda x: round(x / 2.99, fewest))


def test_a_list_of_words_cannot_be_walked_to_the_answer():
    labels = Labels(
        name="l", answer=[*"abca"], options=["a", "b", "c"], replies="1234", why="", hints=[]
    )
    replies = set()
    for guess in itertools.product("abc", repeat=4):
        if sum(one != other for one, other in zip(guess, "abca", strict=True)) > 1:
            with pytest.raises(WrongAnswer) as caught:
                labels.judge(guess)
            replies.add(caught.value.advice)
    assert len(replies) == 1


def test_a_guess_is_called_a_guess_and_never_follows_an_error():
    with pytest.raises(WrongAnswer, match=UNSURE):
        ml.check("euler", lambda rate, x, dt, steps: 1234.5)
    with pytest.raises(WrongAnswer) as caught:
        ml.check("euler", lambda rate, x, dt, steps: x / 0)
    assert UNSURE not in caught.value.advice and "is zero here" in caught.value.advice


def test_the_toolbox_does_not_answer_an_exercise():
    with pytest.raises(WrongAnswer, match="course's own copy"):
        ml.check("euler", euler)
