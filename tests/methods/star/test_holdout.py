import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trailscope as ts
from trailscope.methods.star import holdout
from trailscope.methods.star.classes import Classes


def fleet(ships=18, fixes=20, telling=0.0):
    """Each ship has readings of its own, which say nothing about its class unless `telling`."""
    random = np.random.default_rng(0)
    ship = np.arange(ships).repeat(fixes)
    readings = random.normal(size=(ships, 24))[ship] + random.normal(0, 0.05, (len(ship), 24))
    readings += telling * (ship % 2)[:, None]
    along = np.tile(np.arange(fixes), ships)
    columns = {"mmsi": 999_000_000 + ship, "lon": -30 + along / 1000, "lat": 40 + along / 1000, "kind": ship % 2}
    return pl.DataFrame(readings).with_columns(**columns)


@pytest.mark.parametrize("read", [ts.read, lambda frame: frame])
def test_a_fit_that_only_recognises_the_ships_scores_nothing_on_unseen_ones(read):
    data = read(fleet())
    result = ts.star(data, "kind", fit="lda")
    assert result.params.track == "mmsi"
    assert result.metrics["silhouette"] > 0.8
    assert result.metrics["silhouette_unseen"] < 0.2
    assert ts.star(data, "kind", fit="lda", track="").metrics["silhouette_unseen"] > 0.8


@pytest.mark.parametrize("fit", ["fisher", "silhouette"])
def test_a_real_difference_holds_on_unseen_ships(fit):
    assert ts.star(fleet(telling=8), "kind", fit=fit).metrics["silhouette_unseen"] > 0.5


def test_the_tracks_of_marked_rows_count_as_seen():
    result = ts.star(fleet(), "kind", marked={"0": [0, 1, 2], "1": [20, 21, 45]})
    assert result.projection.held_out.tolist() == list(range(60, 360))


def test_a_track_a_class_leaves_nothing_unseen_and_a_note_says_so():
    result = ts.star(fleet(ships=2), "kind", fit="lda")
    assert result.metrics["silhouette_unseen"] is None
    assert "no index on unseen rows" in " ".join(result.notes)


def test_rows_are_held_out_singly_where_there_is_one_track_or_the_tracks_are_the_classes():
    assert ts.star(fleet(ships=4), "mmsi", fit="lda").metrics["silhouette_unseen"] > 0.8
    assert ts.star(fleet(ships=2).with_columns(mmsi=1), "kind", fit="lda").metrics["silhouette_unseen"] > 0.8


@given(st.integers(0, 999))
def test_no_track_is_split(seed):
    random = np.random.default_rng(seed)
    tracks, codes = random.integers(9, size=60), random.integers(-1, 3, size=60).astype(np.int32)
    held = holdout.held_out(Classes(("a", "b", "c"), codes), tracks, seed)
    rest = np.setdiff1d(np.flatnonzero(codes >= 0), held)
    assert len(held)
    assert len(rest)
    assert not set(tracks[held]) & set(tracks[rest])
