"""The banded solver for a ring of intervals, against the equations that it is to solve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mlcourse.analysis.continuation.cyclic import solve_cyclic


@pytest.mark.parametrize(("count", "n", "growth"), [(10, 2, 1), (11, 3, 1), (120, 4, 30)])
def test_both_solutions_obey_every_equation(count, n, growth):
    random = np.random.default_rng(count)
    links = growth * random.normal(size=(count, n, n + 3))
    rows, corner = random.normal(size=(count, 2, n)), random.normal(size=(2, 3))
    x, y = solve_cyclic(links, rows, corner)
    extras = np.vstack([y, [1, 0]])
    assert_allclose(links[..., :n] @ x + links[..., n:] @ extras, np.roll(x, -1, 0), atol=1e-9)
    assert_allclose((rows @ x).sum(axis=0) + corner @ extras, [[0, 0], [0, 1]], atol=1e-9)
