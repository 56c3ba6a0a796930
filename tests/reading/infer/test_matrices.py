import numpy as np
import pandas as pd
import pytest

import trailscope as ts
from tests.reading.samples import TRACKS, read, workbook, zipped
from trailscope.reading.options import ReadOptions
from trailscope.reading.rejects import dropped_rows

NODES = "id,lon,lat\nP,4.1,50\nQ,5.2,51\nR,6.3,50\nS,7.4,52\n"
NUMBERED = "zone,lon,lat\n11,4.1,50\n12,5.2,51\n13,6.3,50\n14,7.4,52\n"
CELLS = ["0,5,0,2", "3,0,1,0", "0,4,0,0", "7,0,0,0"]
FLOWS = [(0, 1, 5), (0, 3, 2), (1, 0, 3), (1, 2, 1), (2, 1, 4), (3, 0, 7)]


def labelled(header, labels="PQRS", cells=CELLS):
    return "\n".join([header, *(f"{label},{row}" for label, row in zip(labels, cells, strict=True))]) + "\n"


def flows(graph):
    return list(zip(graph.graph.source.tolist(), graph.graph.target.tolist(), graph.weights.tolist(), strict=True))


TOTALS = ["0,5,0,2,7", "3,0,1,0,4", "0,4,0,0,4", "7,0,0,0,7", "10,9,1,2,22"]
SPELLINGS = {
    "plain": (labelled(",P,Q,R,S"), NODES),
    "corner": (labelled("from/to,P,Q,R,S"), NODES),
    "origin": (labelled("origin,P,Q,R,S"), NODES),
    "blanks": (labelled(",P,Q,R,S").replace("0", ""), NODES),
    "dashes": (labelled(",P,Q,R,S").replace("0", "-").replace(",", ";"), NODES),
    "R": (labelled("P,Q,R,S").replace(",", " "), NODES),
    "totals": (labelled(",P,Q,R,S,Total", [*"PQRS", "Grand total"], TOTALS), NODES),
    "totals in another language": (labelled(",P,Q,R,S,Yhteensä", [*"PQRS", "Yhteensä"], TOTALS), NODES),
    "a column of totals": (labelled(",P,Q,R,S,Out", cells=TOTALS[:4]), NODES),
    "numbers": (labelled(",11,12,13,14", range(11, 15)), NUMBERED),
    "numbers and a corner": (labelled("taz,11,12,13,14", range(11, 15)), NUMBERED),
    "numbers from R": (labelled(",X11,X12,X13,X14", range(11, 15)), NUMBERED),
    "a second label": (labelled("name,code,P,Q,R,S", ["Pau,P", "Quy,Q", "Ry,R", "Spa,S"]), NODES),
    "column labels": ("\n".join(["P,Q,R,S", *CELLS]), NODES),
    "numbers above the columns": ("\n".join(["11,12,13,14", *CELLS]), NUMBERED),
    "row labels": (labelled("").lstrip(), NODES),
    "no labels": ("\n".join(CELLS), NODES),
    "no labels, but totals": ("\n".join(TOTALS), NUMBERED),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_way_to_write_a_matrix_gives_the_same_flows(spelling):
    graph = read(*SPELLINGS[spelling])
    assert flows(graph) == FLOWS
    assert (graph.report.rows_read, graph.report.dropped) == (6, {})
    assert bool(graph.report.doubts) == spelling.startswith("no labels")
    assert ("totals" in " ".join(graph.report.notes)) == ("totals" in spelling)
    assert read(*SPELLINGS[spelling], columns=graph.report.columns).digest == graph.digest


def test_other_shapes_and_sources():
    assert flows(read(",R,S\nP,1,2\nQ,0,3\n", NODES)) == [(0, 2, 1), (0, 3, 2), (1, 3, 3)]
    assert flows(read(";R;S\nP;1,5;0,0\nQ;0;3\n", NODES)) == [(0, 2, 1.5), (1, 3, 3)]
    assert flows(read("to\\from,R,S\nP,1,0\nQ,0,3\n", NODES)) == [(2, 0, 1), (3, 1, 3)]
    matrix = labelled(",P,Q,R,S")
    assert flows(read(zipped({"od.csv": matrix, "zones.csv": NODES}))) == FLOWS
    book = workbook({name: [line.split(",") for line in text.split()] for name, text in (("od", matrix), ("z", NODES))})
    assert flows(read(book, layer="od", node_layer="z")) == FLOWS
    frame = pd.DataFrame([row.split(",") for row in CELLS], list("PQRS"), list("PQRS")).astype(int)
    assert flows(ts.read(frame.rename_axis("origin"), nodes=NODES.encode())) == FLOWS
    assert flows(read(matrix, layout="circle")) == FLOWS


def test_named_places_need_no_node_table():
    square = read(labelled(",Spain,New.Zealand,Peru,Chad", ["Spain", "New Zealand", "Peru", "Chad"]))
    assert (len(square), square.coords[:2].tolist()) == (6, [[-4, 40], [174, -41]])
    assert len(read("state,TX,FL,WA\nNY,1,2,3\nOH,4,0,6\n")) == 5


def test_a_matrix_that_nothing_places_is_a_table_with_a_doubt():
    for text in (labelled(",P,Q,R,S"), "0 1.53067 2.99605\n2.68071 0 2.39028\n2.28865 2.36924 0\n"):
        table = read(text)
        assert table.kind == "table"
        assert "origin-destination matrix" in table.report.doubts[0]


def test_a_matrix_that_is_packed_with_other_data_does_not_displace_it():
    assert read(zipped({"confusion.csv": labelled(",P,Q,R,S"), "tracks.csv": TRACKS})).kind == "tracks"


NUMBERS = np.random.default_rng(0).random((40, 4))
COUNTRIES = ["Spain", "Peru", "Chad", "Japan"]
TABLES = {
    "correlations": pd.DataFrame(np.abs(np.corrcoef(NUMBERS.T)), COUNTRIES, COUNTRIES).to_csv(),
    "covariances": pd.DataFrame(np.abs(np.cov(NUMBERS.T)), COUNTRIES, COUNTRIES).to_csv(),
    "a frame without names": pd.DataFrame(NUMBERS[:4].round(1) * 1001).to_csv(),
    "years": pd.DataFrame((NUMBERS[:4] * 99).astype(int), COUNTRIES, [2013, 2016, 2020, 2050])
    .rename_axis("country")
    .to_csv(),
    "measures": pd.DataFrame(NUMBERS[:4, :3].round(1), ["FRA", "CAN", "PER", "MEX"], ["GDP", "POP", "CPI"]).to_csv(),
}


@pytest.mark.parametrize("name", TABLES)
def test_other_tables_of_numbers_stay_tables(name):
    table = read(TABLES[name])
    assert (table.kind, table.report.doubts) == ("table", ())


def test_a_short_edge_list_is_no_matrix_and_the_option_decides_where_the_guess_is_wrong():
    assert flows(read("11,12,5\n12,13,7\n13,11,2\n", NUMBERED.rpartition("14")[0]))[0][:2] == (0, 1)
    assert len(read(TABLES["correlations"], matrix=True)) == 16
    assert read(labelled(",Spain,Peru,Chad,Japan", COUNTRIES), matrix=False).kind == "table"
    with pytest.raises(ts.TrailscopeError, match="is no matrix"):
        read("a,b\nx,y\nz,w\n", matrix=True)


def test_distances_are_a_doubt():
    assert "symmetric" in read(",P,Q,R\nP,0,5,6\nQ,5,0,7\nR,6,7,0\n", NODES).report.doubts[0]


def test_bad_cells_and_rows_are_counted_on_their_lines():
    text = labelled(",P,Q,R,S", cells=["0,5,0,2", "3,0,few,0", "0,4,0,0", "7,0,0,0"]) + "T,1,2,3,4,5,6\n"
    report = read(text, NODES).report
    assert (report.rows_read, report.rows_kept, report.rejects["line"].to_list()) == (7, 5, [3, 6])
    assert dropped_rows(("data.csv", text.encode()), ReadOptions(), report)["R"][0] == "few"


def test_a_matrix_that_is_larger_than_the_sample():
    cells = np.random.default_rng(1).integers(0, 2, (450, 450)) * 123_456_789_012
    zones = [f"z{at}" for at in range(450)]
    nodes = pd.DataFrame({"id": zones, "x": range(450), "y": 0}).to_csv(index=False)
    graph = read(pd.DataFrame(cells, zones, zones).to_csv(), nodes)
    assert np.array_equal([graph.graph.source, graph.graph.target], np.nonzero(cells))
