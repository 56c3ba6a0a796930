import pytest

import trailscope as ts
from tests.methods.density.reference import tracks

# One track of 100 s, five single fixes, and two fixes of one moment.
SIGHTED = tracks([(0, 0, 0), (50, 0, 100)], *([(10 * k, 40, 20 * k)] for k in range(5)), [(50, 40, 5), (50, 41, 5)])


def test_single_fixes_are_counted_in_a_note_that_names_the_setting():
    result = ts.density(SIGHTED, 4, 1)
    assert result.metrics["integral"] == pytest.approx(1)
    assert "6 of 7 tracks. Set dwell" in " ".join(result.notes)


def test_dwell_shows_each_where_it_stands_for_no_longer_than_the_period():
    result = ts.density(SIGHTED, 4, 1, dwell=10)
    assert result.metrics["integral"] == pytest.approx(1 + 6 * 10 / 100)
    assert result.near(20, 40).height == 1
    assert not result.notes
    longest = ts.density(SIGHTED, 4, 1, dwell=1e6)
    assert longest.metrics["integral"] == pytest.approx(7)
    assert "whole period" in " ".join(longest.notes)


def test_a_repeated_result_has_no_notes_on_its_automatic_values():
    result = ts.density(tracks([(0, 0, 0), (50, 0, 100)]), composition="max")
    assert not ts.density(tracks([(0, 0, 0), (50, 0, 100)]), **result.params.model_dump()).notes


def test_two_fixes_of_one_moment_do_not_hide_a_snapshot():
    snapshot = tracks(*([(10 * k, 40, k)] for k in range(5)), [(50, 40, 5), (50, 41, 5)])
    assert ts.density(snapshot, 4, 1).metrics["integral"] == pytest.approx(6)
