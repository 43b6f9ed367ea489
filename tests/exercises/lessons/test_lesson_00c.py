"""Expected values come from the physical constants, and from the Goldman current equation."""

import numpy as np
import pytest
from scipy import constants
from scipy.optimize import brentq

import mlcourse as ml

THERMAL = 1000 * constants.k * 310.15 / constants.e  # mV, at 37 °C


def settled(share, Na_out):
    """The voltage at which the two ions' currents cancel."""

    def current(V):
        back = np.exp(-V / THERMAL)
        return (1 - share) * (140 - 5 * back) + share * (12 - Na_out * back)

    return brentq(current, -150, 150)


def test_nernst_potentials():
    assert THERMAL * np.log(10) == pytest.approx(61.5, abs=0.05)
    assert [round(settled(share, 145)) for share in (0, 1)] == [-89, 67]
    ml.check("nernst_calcium", THERMAL / 2 * np.log(2 / 0.0001))


def test_low_sodium_with_an_unsteady_pointer():
    for share in (0.89, 0.9, 0.91):
        ml.check("goldman_low_sodium", settled(share, 50))
    assert 27 < settled(0.9, 145) - settled(0.9, 50) < 30


def test_the_tangent_touches_the_drawn_curve():
    t = np.array([9.999, 10.001])
    ml.check("tangent_slope", np.diff(-70 + 30 * np.exp(1 - t / 10)) / np.diff(t))
