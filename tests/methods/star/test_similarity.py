import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope.methods.star.similarity import similarity


def unit(a):
    return (a - min(a)) / (max(a) - min(a))


PLAIN = {
    "dsim": lambda a, b: 1 - sum(abs(unit(a) - unit(b))) / len(a),
    "psim": lambda a, b: abs(np.corrcoef(a, b)[0, 1]),
    "csim": lambda a, b: abs(sum(a * b)) / np.sqrt(sum(a * a) * sum(b * b)),
}


@pytest.mark.parametrize("measure", PLAIN)
@given(seed=st.integers(0, 10_000))
def test_agrees_with_the_formula(measure, seed):
    values = np.random.default_rng(seed).normal(0.3, 1, (4, 15))
    np.testing.assert_allclose(similarity(values, measure), [[PLAIN[measure](a, b) for a in values] for b in values])


@pytest.mark.parametrize("measure", PLAIN)
def test_an_axis_whose_members_cancel_stays_finite(measure):
    found = similarity(np.array([[0.0, 0, 0], [-1, 0, 1]]), measure)
    assert found[0, 1] == (0.5 if measure == "dsim" else 0)
