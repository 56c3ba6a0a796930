"""KDEEB in parts keeps tracks and avoids obstacles, with the figures that it has in memory."""

import numpy as np
import pytest

import trailscope as ts
from tests.methods.routes import fleets
from tests.partitioned.fleets import assert_same_trails
from trailscope.methods.routes.kdeeb import plan
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails
from trailscope.partitioned import ingest

pytestmark = pytest.mark.filterwarnings("ignore::trailscope.api.read.GuessWarning")


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    monkeypatch.setattr(ingest, "PART_ROWS", 2500)

    def bundled(trails, **parameters):
        names = {"x": "lon", "y": "lat"} if trails.plane.geographic else {}
        trails.to_polars().select("id", "x", "y").rename(names).write_csv(path := tmp_path / "ships.csv")
        found, expected = ts.bundle(ts.scan(path), "kdeeb", **parameters), ts.bundle(path, "kdeeb", **parameters)
        assert len(found._stored.parts) > 2
        assert_same_trails(found, expected)
        return found

    return bundled


def paths_of(result):
    return Paths.of(rows.select("x", "y").to_numpy() for rows in result.to_polars().partition_by("trail"))


@pytest.mark.parametrize("strength", [1, 0.7])
def test_no_ship_crosses_the_island(both_ways, strength):
    found = both_ways(fleets.past_the_island(), radius=1500, strength=strength, avoid=fleets.as_polygons(fleets.ISLAND))
    assert fleets.touching(paths_of(found), fleets.ISLAND) == 0
    assert found.metrics["displacement"] > 200


def test_harbours_a_continent_apart_keep_their_ferries_and_their_moored_ships(both_ways):
    moored = np.random.default_rng(0).normal((1500, 0), 3, (200, 2))
    ships = fleets.in_the_atlantic([moored, *fleets.ferries(20)], (-45, 30), (-25, 30))
    found = both_ways(ships)
    assert found.params.avoid == "land"
    assert found.params.radius < 100
    assert found.metrics["length_kept"] == pytest.approx(1, abs=0.03)
    assert found.metrics["displacement"] > 10
    assert paths_of(found)[0] == pytest.approx(ships.geometry[0], abs=1e-7)


def test_the_radius_is_raised_alike(both_ways, monkeypatch):
    monkeypatch.setattr(plan, "_CELL_BUDGET", 20_000)
    found = both_ways(
        Trails.of([ship + place for place in (0, 4e4) for ship in fleets.ferries(20)]), radius=1, rounds=2
    )
    assert "raised" in " ".join(found.notes)
