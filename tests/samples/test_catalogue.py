import numpy as np
import polars as pl
import pytest

from trailscope.errors import TrailscopeError
from trailscope.samples.catalogue import FOLDER, SAMPLES, coquimbo_zones, load, roads

ROWS = {"harbour-week": 172_679, "harbour-hour": 8_689, "coastal-day": 235_967, "us-flights": 5_366}


def test_the_names_in_links_stay():
    assert set(SAMPLES) >= {*ROWS, "coquimbo", "grid-city", "port-day", "mine-trucks"}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_sample_is_what_the_catalogue_says(name):
    sample, trails = SAMPLES[name], load(name)
    assert trails.kind == sample.kind
    assert len(trails) >= 10
    assert len(trails.report.digest) == 64
    assert (roads(name) is not None) == sample.has_roads
    assert ("simulated" in sample.title) == ("simulated" in sample.description.lower()) == sample.simulated


@pytest.mark.parametrize(("name", "rows"), ROWS.items())
def test_real_samples_are_read_nearly_whole(name, rows):
    trails = load(name)
    assert trails.plane.geographic
    assert trails.report.rows_read == rows
    assert trails.report.rows_kept > 0.99 * rows


def test_the_harbour_hour_has_its_ships_attributes():
    assert set(load("harbour-hour").roles) >= {"speed", "type", "status", "length", "name"}


def test_flights_are_a_weighted_directed_graph_with_names():
    flights = load("us-flights")
    assert flights.graph.directed
    assert flights.graph.nodes.filter(id="JFK")["name"].item() == "John F Kennedy Intl"
    assert flights.weights.sum() == 7_009_728
    assert flights.table["haul"].n_unique() == 3
    assert flights.table["origin_state"].null_count() == 0


def test_world_flights_span_the_globe_and_cross_longitude_180():
    flights = load("world-flights")
    assert flights.report.rows_kept == flights.report.rows_read == len(flights)
    lon, lat = flights.graph.coords.T
    assert np.histogram2d(lon, lat, [6, 2], [(-180, 180), (-90, 90)])[0].all()
    assert (np.ptp(flights.end_coords[:, :, 0], axis=1) > 180).sum() > 30
    assert {"São Paulo", "Tokyo", "Honolulu"} <= set(flights.graph.nodes["name"])


def test_coquimbos_roads_meet_exactly_and_keep_their_attributes():
    lines = roads("coquimbo").lines
    assert len(lines) == 19_846
    assert len(np.unique(lines.end_coords.reshape(-1, 2), axis=0)) == 15_591  # the source's count of nodes
    motorways = lines.table.filter(pl.col("road_class") == "motorway")
    assert (motorways["oneway"] == 1).all()
    assert 15 < motorways["speed_limit"].mean() < 30


def test_coquimbos_zones_lie_among_its_roads():
    zones = coquimbo_zones()
    assert (zones.columns, zones.height) == (["lon", "lat", "population"], 133)
    assert np.abs(zones.select("lon", "lat").to_numpy() - roads("coquimbo").lines.coords.mean(axis=0)).max() < 0.2


def test_an_unknown_name_lists_the_samples():
    with pytest.raises(TrailscopeError, match="choose from harbour-week"):
        load("harbor")


def test_the_files_stay_small():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*.*")) < 15e6
