import itertools
import json
import string

import numpy as np
import polars as pl
import pytest

import trailscope as ts
from tests.reading.samples import guessed, read
from trailscope.reading.assemble.places import UNKNOWN_PLACE
from trailscope.reading.infer import place_lists
from trailscope.reading.parse.place_names import place_keys, plain_numbers


def ring(names, header="origin,destination"):
    names = names.split("|")
    rows = [f'"{a}","{b}",{at + 2}' for at, (a, b) in enumerate(zip(names, names[1:] + names[:1], strict=True))]
    return "\n".join([f"{header},count", *rows, ""])


@pytest.mark.parametrize(
    ("names", "header", "chosen", "first"),
    [
        ("FR|DE|JP|UK|EL", "origin,destination", "countries", (2, 46)),
        ("FRA|DEU|JPN", "from,to", "countries", (2, 46)),
        ("fra|deu|jpn|usa", "iso3_o,iso3_d", "countries", (2, 46)),
        ("250|276|76|842", "reporter,partner", "countries", (2, 46)),
        ("250|276|076|840|392|156|826|356|036|710", "source,target", "countries", (2, 46)),
        ("Frankreich|Korea, Rep.|Côte d’Ivoire|St. Lucia|中国|Viet Nam", "exporter,importer", "countries", (2, 46)),
        ("FRA|JFK|SIN|LON", "origin,dest", "airports", (8.5, 50)),
        ("EDDF|KJFK|WSSS", "a,b", "airports", (8.5, 50)),
        ("NLRTM|SG SIN|CNSHA", "loaded,unloaded", "ports", (4.5, 52)),
        ("Rotterdam|Singapore|Antwerp|Santos", "from_port,to_port", "ports", (4.5, 52)),
        ("CA|TX|NY|DC", "origin,destination", "us-states", (-119.5, 37.2)),
        ("California|Georgia|new york", "origin,destination", "us-states", (-119.5, 37.2)),
        ("06|48|36|12|53", "state_from,state_to", "us-states", (-119.5, 37.2)),
        ("6037|36061|17031|48201|09110", "origin,destination", "us-counties", (-118.2, 34.3)),
        ("Los Angeles County, California|Cook, IL|0500000US36061", "origin,destination", "us-counties", (-118.2, 34.3)),
    ],
)
def test_one_list_places_both_columns(names, header, chosen, first):
    graph = read(ring(names, header))
    assert (graph.kind, guessed(graph, "places"), graph.plane.crs) == ("graph", chosen, "EPSG:4326")
    assert graph.report.dropped == {}
    assert graph.coords[0] == pytest.approx(first, abs=0.5)
    assert graph.weights[0] == 2
    assert sorted(graph.graph.nodes["id"]) == sorted(names.split("|"))
    assert read(ring(names, header), columns=graph.report.columns).digest == graph.digest


@pytest.mark.parametrize(
    "names",
    [
        "1|2|3",
        "1|2|4|5|6",
        "4|8|12",
        "10|20|40",
        "A|B|C",
        "AAA|BBB|CCC",
        "AA|BB|CC|EE",
        "Ann|Bob|Tom|Ben",
        "n1|n2",
        "foo|bar|baz",
    ],
)
def test_an_abstract_graph_is_not_put_on_the_map(names):
    assert read(ring(names)).kind == "table"


def test_nor_are_the_states_of_a_markov_chain_or_the_provinces_of_another_country():
    assert read(ring("1|2|3|4|5|6", "from_state,to_state")).kind == "table"
    assert read(ring("AB|BC|MB|NB|NL|NS|NT|NU|ON|PE|QC|SK|YT")).kind == "table"
    assert read(ring("Hamburg|London|Oslo|Sydney")).kind == "table"


def test_random_ids_hardly_ever_pass_for_places_without_a_doubt():
    random = np.random.default_rng(0)
    pools = [list(map(str, range(top))) for top in (60, 900, 60_000)]
    pools += [list(map("".join, itertools.product(string.ascii_uppercase, repeat=size))) for size in (2, 3)]
    silent = 0
    for pool, count, _ in itertools.product(pools, (4, 8, 30), range(20)):
        ids = pl.Series([pool[at] for at in random.choice(len(pool), count, replace=False)])
        fits = place_lists.fitting_lists(ids, ["source", "target"], None)
        silent += bool(fits) and not place_lists.doubt_about(fits)
    assert silent <= 6  # of 300


def test_two_lists_that_fit_alike_are_a_doubt_and_the_option_settles_it():
    text = ring("CA|DE|IN|CO")
    assert guessed(read(text), "places") == "us-states"
    assert "set places to countries" in " ".join(read(text).report.doubts)
    asked = read(text, places="countries")
    assert (asked.graph.nodes["name"][0], asked.report.doubts) == ("Canada", ())
    assert guessed(read(ring("CA|DE|IN|CO", "from_country,to_country")), "places") == "countries"
    assert guessed(read(ring("CA|DE|IN|CO|FR")), "places") == "countries"
    assert read(text, places="none").kind == "table"
    assert read(text, layout="circle").plane.crs is None
    assert guessed(read(ring("1|2|4"), places="us-states"), "places") == "us-states"
    with pytest.raises(ts.TrailscopeError, match=r"No two columns of data\.csv name ports"):
        read(text, places="ports")


def test_codes_that_are_not_found_are_counted_and_spellings_of_one_place_are_one_node():
    graph = read("origin,dest\nJFK,LAX\nKJFK,SFO\nQQQ,ORD\nATL,QQQ\nQQQ,QQQ\nSEA,ZZZ\nBOS,DEN\n")
    assert (len(graph), graph.report.dropped) == (3, {UNKNOWN_PLACE: 4})
    assert "Not among the airports, each with its number of rows: QQQ (3), ZZZ (1)." in graph.report.notes
    assert graph.graph.source[0] == graph.graph.source[1]


def test_columns_are_found_by_their_values():
    text = "AF,CDG,JFK,0\nBA,LHR,SIN,0\nLH,FRA,NRT,1\nAF,JFK,CDG,0\n"
    graph = read(text, header=False)
    assert (graph.report.columns["source"], graph.report.columns["target"]) == ("column_2", "column_3")
    assert sum("read as source and target" in doubt for doubt in graph.report.doubts) == 1
    assert read(ring("Chad|Peru|Nepal", "importer,exporter")).report.columns["source"] == "exporter"
    assert read("country,iso,gdp\nFrance,FRA,3\nJapan,JPN,4\nPeru,PER,1\n").kind == "table"
    assert read(text, kind="table").kind == "table"


def test_a_county_whose_code_is_spread_over_two_columns():
    text = "y2_statefips,y2_countyfips,y1_statefips,y1_countyfips,n1\n06,037,96,000,9\n6,37,48,201,4\n36,061,17,031,5\n"
    graph = read(text)
    assert graph.graph.nodes["id"].gather(graph.graph.source).to_list() == ["48201", "17031"]
    assert (guessed(graph, "places"), graph.report.dropped) == ("us-counties", {UNKNOWN_PLACE: 1})
    assert graph.weights.tolist() == [4, 5]
    assert read(text, columns=graph.report.columns).digest == graph.digest


def test_a_node_table_without_coordinates_is_placed_by_its_names():
    nodes = [{"id": at, "name": name} for at, name in enumerate(["Spain", "Chile", "Kenya", "Atlantis"])]
    links = [{"source": 0, "target": target} for target in (1, 2, 3)]
    graph = read(json.dumps({"nodes": nodes, "links": links}))
    assert (len(graph), graph.report.dropped) == (2, {UNKNOWN_PLACE: 1})
    assert graph.coords[0].tolist() == [-4, 40]


def test_a_scan_says_that_flows_are_not_for_it(tmp_path):
    for text in (ring("FRA|DEU|JPN", "a,b"), ",FRA,DEU,JPN\nFRA,0,1,2\nDEU,3,0,4\nJPN,5,6,0\n"):
        (tmp_path / "flows.csv").write_text(text)
        with pytest.raises(ts.TrailscopeError, match="a graph"):
            ts.density(ts.scan(tmp_path / "flows.csv"))


def test_keys():
    typed = pl.Series(["007", "0", "00", "2.0", "100", "7756.10", "0.50", "4009e1", "A01"])
    assert plain_numbers(typed).to_list() == ["7", "0", "0", "2", "100", "7756.1", "0.5", "4009e1", "A01"]
    assert place_keys(pl.Series(["U.S.A.", "AND", "2.5", "-4"])).to_list() == ["usa", "and", "2.5", "-4"]


def test_every_place_is_found_by_its_own_code():
    spellings = place_lists._spellings()
    assert spellings.select("list", "key").is_unique().all()
    for (name,), places in spellings.unique(["list", "place"]).group_by("list"):
        found = place_lists.fitting_lists(places["place"], [], name)[0].found
        assert found["place"].to_list() == places["place"].to_list()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_routes_of_openflights_need_no_airport_file(real_data):
    graph = ts.read(real_data / "world" / "routes.dat.gz")
    assert (len(graph), graph.report.rows_read, guessed(graph, "places")) == (66_520, 67_663, "airports")
    assert set(graph.weights) == {1}
