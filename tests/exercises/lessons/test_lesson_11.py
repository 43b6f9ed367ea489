"""Lesson 11's answers, against the models' exact Jacobians and eigenvalues."""

import numpy as np
import pytest
import sympy as sp

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find

a, c, current, tau_v, tau_w, v, w = sp.symbols("a c I tau_v tau_w v w")
RATES = sp.Matrix([(a * v - w + current) / tau_v, (c * v - w) / tau_w])


@pytest.mark.parametrize(
    "answer",
    [
        ["I/(c - a)", "c*I/(c - a)"],
        ("-I/(a - c)", "I + a*I*(c - a)^(-1)"),
        list(sp.solve(RATES, [v, w]).values()),
        lambda a, c, drive, tau_v, tau_w: np.linalg.solve([[a, -1], [c, -1]], [-drive, 0]),
    ],
)
def test_equilibrium_passes_in_any_form(answer):
    ml.check("linear_rest", answer)


@pytest.mark.parametrize(
    "answer",
    [
        RATES.jacobian([v, w]),
        RATES.jacobian([v, w]).tolist(),
        [["a/tau_v", "-tau_v**-1"], [c / tau_w, "1/(-tau_w)"]],
    ],
)
def test_matrix_passes_in_any_form(answer):
    ml.check("linear_matrix", answer)


def test_matrix_without_time_constants_fails():
    with pytest.raises(WrongAnswer, match="time constants"):
        ml.check("linear_matrix", [["a", -1], ["c", -1]])


def test_right_column_is_that_of_the_model():
    cell = ml.morris_lecar("snic")
    p, tau = cell.params, cell.evaluate("tau_W(V)", V=-20)
    column = find("jacobian_by_hand").solution(-20, p["V_K"], p["g_K"], p["C"], p["phi"], tau)
    assert column == pytest.approx(cell.jacobian([-20, 0.1])[:, 1])


@pytest.mark.parametrize("h", [1e-4, 1e-6, 1e-8])
def test_one_sided_differences_pass(h):
    def jacobian(f, x, y):
        return np.transpose([f(x + h, y) - f(x, y), f(x, y + h) - f(x, y)]) / h

    ml.check("jacobian_by_differences", jacobian)


def test_classifying_by_eigenvalues_passes():
    def classify(J):
        first, second = np.linalg.eigvals(J)
        if first.real * second.real < 0:
            return "saddle"
        return f"{'un' * bool(first.real > 0)}stable {'spiral' if first.imag else 'node'}"

    ml.check("classify_matrix", classify)


def test_speed_up_gives_imaginary_eigenvalues():
    factor = find("stabilizing_speed_up").solution
    eigenvalues = np.linalg.eigvals([[0.12, -25], [0.0005 * factor, -0.045 * factor]])
    assert eigenvalues.real == pytest.approx([0, 0], abs=1e-12)
    assert eigenvalues.imag.all()


def test_numbers_in_the_prose():
    slow, quick = (np.linalg.eigvals([[0.5, -1], [1 / tau, -1 / tau]])[0] for tau in (10, 1))
    assert [slow, quick] == pytest.approx([0.2 + 0.1j, -0.25 + 0.66j], abs=0.005)
    loops = [
        J[0, 1] * J[1, 0]
        for cell in (ml.morris_lecar(), ml.morris_lecar(I=90))
        for J in [cell.jacobian(ml.resting_state(cell))]
    ]
    assert 12 < loops[1] / loops[0] < 13
