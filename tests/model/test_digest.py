from dataclasses import dataclass

import numpy as np
import pandas as pd
import polars as pl
import pytest

from trailscope.model.digest import digest_of


@dataclass
class Holder:
    values: object


@pytest.mark.parametrize("wrap", [lambda a: a, Holder, lambda a: {"key": [a]}, pl.Series, pl.DataFrame])
def test_long_arrays_that_differ_in_the_middle_differ_wherever_they_stand(wrap):
    one, other = np.zeros(5000), np.zeros(5000)
    assert digest_of(wrap(one)) == digest_of(wrap(other))
    other[2500] = 1e-12
    assert digest_of(wrap(one)) != digest_of(wrap(other))


@pytest.mark.parametrize("part", [object(), pd.DataFrame({"a": [1]}), np.array([{}]), Holder(len), [print]])
def test_unknown_types_are_refused(part):
    with pytest.raises(TypeError, match="cannot be part of a cache key"):
        digest_of(part)
