import json
from collections import Counter
from itertools import zip_longest

import polars as pl
import pytest
import shapely

from tests.reading.samples import gis_files, parquet, pbf, read
from trailscope.reading.assemble.road_rules import AREA, CLOSED, DELETED, NO_ROAD, REVERSIBLE, UNBUILT

# Tags, and then the direction and the limit in km/h, or why the way is left out.
WAYS = [
    ("highway=motorway", (1, None)),
    ("highway=motorway,oneway=no", (0, None)),
    ("highway=motorway_link", (0, None)),
    ("highway=primary,junction=roundabout", (1, None)),
    ("highway=primary,oneway=-1,maxspeed=30 mph", (-1, 48.28)),
    ("highway=primary,maxspeed=10 knots", (0, 18.52)),
    ("highway=primary,maxspeed=50;30 mph", (0, 50)),
    ("highway=primary,maxspeed=DE:rural", (0, 100)),
    ("highway=primary,maxspeed=IT:urban", (0, 50)),
    ("highway=primary,maxspeed=none", (0, None)),
    ("highway=residential,access=destination", (0, None)),
    ("highway=residential,access=no,motorcar=yes", (0, None)),
    ("highway=track,motor_vehicle=yes", (0, None)),
    ("highway=primary,oneway=reversible", REVERSIBLE),
    ("highway=service,access=no", CLOSED),
    ("highway=service,access=private", CLOSED),
    ("highway=residential,motor_vehicle=agricultural;forestry", CLOSED),
    ("highway=service,service=emergency_access", CLOSED),
    ("highway=service,area=yes", AREA),
    ("highway=footway", NO_ROAD),
    ("highway=track", NO_ROAD),
    ("highway=busway", NO_ROAD),
    ("highway=planned", UNBUILT),
    ("highway=primary,construction=yes", UNBUILT),
]
TAGS = [dict(pair.split("=") for pair in text.split(",")) for text, _ in WAYS]
LINES = [[[8, 50 + at / 100], [8.1, 50 + at / 100]] for at in range(len(WAYS))]
COLUMNS = {key: [tags.get(key) for tags in TAGS] for tags in TAGS for key in tags}
NODES = {at + 1: point for at, point in enumerate(point for line in LINES for point in line)}
WKT = [shapely.LineString(line).wkt for line in LINES]


def geojson(properties):
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "LineString", "coordinates": line}}
        for own, line in zip(properties, LINES, strict=False)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def osm(tags, states=()):
    nodes = [f'<node id="{node}" lon="{lon}" lat="{lat}"/>' for node, (lon, lat) in NODES.items()]
    ways = [
        f'<way id="{at}" {state}><nd ref="{2 * at + 1}"/><nd ref="{2 * at + 2}"/>'
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in own.items())
        + "</way>"
        for at, (own, state) in enumerate(zip_longest(tags, states, fillvalue=""))
    ]
    return f'<?xml version="1.0"?><osm version="0.6">{"".join(nodes + ways)}</osm>'


def other_tags(tags):
    rest = ",".join(f'"{key}"=>"{value}"' for key, value in tags.items() if key != "highway")
    return {"highway": tags.get("highway"), "other_tags": rest or None}


def edge_and_node_tables(_):
    ends = {"u": list(NODES)[::2], "v": list(NODES)[1::2]}
    nodes = "osmid,lon,lat\n" + "".join(f"{node},{lon},{lat}\n" for node, (lon, lat) in NODES.items())
    return [("edges.csv", pl.DataFrame(ends | COLUMNS).write_csv().encode()), ("nodes.csv", nodes.encode())]


FORMATS = {
    "osm": lambda _: osm(TAGS),
    "pbf": lambda _: pbf(NODES, {at + 1: ([2 * at + 1, 2 * at + 2], tags) for at, tags in enumerate(TAGS)}),
    "geojson": lambda _: geojson(TAGS),
    "other_tags": lambda _: geojson(map(other_tags, TAGS)),
    "nested tags": lambda _: geojson({"highway": tags["highway"], "tags": tags} for tags in TAGS),
    "only nested tags": lambda _: geojson({"tags": tags} for tags in TAGS),
    "class": lambda _: geojson({"class" if k == "highway" else k: v for k, v in tags.items()} for tags in TAGS),
    "shapefile": lambda folder: gis_files(folder, "a.shp", LINES, **{k[:10]: v for k, v in COLUMNS.items()}),
    "geopackage": lambda folder: gis_files(folder, "a.gpkg", LINES, **COLUMNS),
    "csv": lambda _: pl.DataFrame(COLUMNS | {"wkt": WKT}).write_csv(),
    "parquet": lambda _: parquet(pl.DataFrame(COLUMNS | {"wkt": WKT})),
    "edges and nodes": edge_and_node_tables,
}


def directions_and_limits(roads):
    limits = (pl.col("speed_limit") * 3.6).round(2)
    return roads.lines.table.select("oneway", limits).rows()


@pytest.mark.parametrize("name", FORMATS)
def test_one_set_of_rules_for_every_format(name, tmp_path):
    content = FORMATS[name](tmp_path)
    roads = read(content)
    assert directions_and_limits(roads) == [fate for _, fate in WAYS if isinstance(fate, tuple)]
    assert roads.report.dropped == Counter(fate for _, fate in WAYS if isinstance(fate, str))
    assert roads.lines.table["road_class"][0] == "motorway"
    assert read(content, columns=roads.report.columns).digest == roads.digest


def test_the_rules_can_be_switched_off_but_deleted_ways_stay_out():
    roads = read(osm(TAGS, ['action="delete"', 'visible="false"']), road_rules="none")
    assert (len(roads), roads.report.dropped) == (len(WAYS) - 2, {DELETED: 2})
    assert roads.lines.table["oneway"].to_list()[:3] == [0, 0, -1]


def test_a_network_for_walking_is_kept_and_unknown_classes_are_roads():
    walks = read(geojson([{"highway": "footway"}, {"highway": "steps"}]))
    assert len(walks) == 2
    assert "None of the lines is a road for cars" in walks.report.notes[0]
    assert len(read(geojson([{"road_type": "A Road"}, {"road_type": None}, {"road_type": "Motorway"}]))) == 3


def test_rivers_in_the_lines_of_gdal_and_tags_by_direction():
    tags = [
        {"waterway": "river"},
        {"highway": "primary", "railway": "tram", "motor_vehicle:forward": "no", "maxspeed:backward": "70"},
        {"highway": "primary", "oneway": "yes", "oneway:motorcar": "no", "source:maxspeed": "DE:urban"},
    ]
    roads = read(geojson(map(other_tags, tags)))
    assert (directions_and_limits(roads), roads.report.dropped) == ([(-1, 70), (0, None)], {NO_ROAD: 1})


def test_overture_as_geojson_and_as_parquet():
    def segment(*rules, subtype="road", speed=None):
        limits = speed and [{"max_speed": {"value": speed, "unit": "mph"}}]
        rules = [
            {"access_type": kind, "when": dict.fromkeys(["heading", "mode", "during"]) | when} for kind, when in rules
        ]
        return {
            "subtype": subtype,
            "class": "primary" if subtype == "road" else "tram",
            "access_restrictions": rules,
            "speed_limits": limits,
        }

    segments = [
        segment(("denied", {"heading": "backward"}), ("allowed", {"mode": ["car"]}), speed=25),
        segment(("denied", {"heading": "forward", "mode": ["hgv"]}), ("denied", {"during": "Su"})),
        segment(("denied", {"mode": ["motor_vehicle"]})),
        segment(subtype="rail"),
    ]
    frame = pl.DataFrame(segments, infer_schema_length=None).with_columns(geometry=pl.Series(WKT[:4]))
    for content in (geojson(segments), parquet(frame)):
        roads = read(content)
        assert directions_and_limits(roads) == [(1, 40.23), (0, None)]
        assert roads.report.dropped == {CLOSED: 1, NO_ROAD: 1}
