import numpy as np
import polars as pl

from trailscope.draw import colours
from trailscope.model.paths import Paths


def test_a_category_keeps_its_colour_whatever_the_order():
    values = ["tug", "ferry", "tug", None, "pilot"]
    one, other = colours.by_values(pl.Series(values), "type"), colours.by_values(pl.Series(values[::-1]), "type")
    assert (one.rgb == other.rgb[::-1]).all()
    assert one.legend.labels == ("tug", "ferry", "pilot", "missing")
    assert [colours.hex_of(one.rgb[i]) for i in (0, 1, 4, 3)] == list(one.legend.colours)


def test_numbers_run_along_the_ramp_and_missing_ones_are_grey():
    found = colours.by_values(np.array([0.0, 10.0, np.nan]), "moved", top=10)
    assert list(map(colours.hex_of, found.rgb)) == [colours.VALUES[0], colours.VALUES[-1], colours.OTHER]
    assert found.legend.labels == ("0", "5", "10")


def test_directions_have_the_colours_of_the_legend():
    found = colours.by_direction(Paths.straight(np.zeros((4, 2)), np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])))
    assert tuple(map(colours.hex_of, found.rgb)) == found.legend.colours
