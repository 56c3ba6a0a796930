import csv
import gzip
import io
import pickle

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.reading.samples import LINES, TRACKS, by_id, guessed, read
from trailscope.reading.assemble.batches import clean_batches
from trailscope.reading.fastcsv import runs
from trailscope.reading.formats.csv import delimited
from trailscope.reading.formats.csv.rows import RAGGED
from trailscope.reading.formats.opening import open_table
from trailscope.reading.infer.plan import detect
from trailscope.reading.infer.table_plans import TablePlan
from trailscope.reading.input.blobs import Blob, Store
from trailscope.reading.options import ReadOptions
from trailscope.reading.report_builder import ReportBuilder

RESAVED = {
    "mark": TRACKS.encode("utf-8-sig"),
    "utf-16": TRACKS.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": TRACKS.encode("utf-16-be"),
    "windows": TRACKS.replace("\n", "\r\n").encode("cp1252"),
    "old mac": TRACKS.replace("\n", "\r"),
    "european": "sep=;\n" + TRACKS.replace(",", ";").replace(".", ","),
    "titles": "Fleet, March 2021,,,,\n,,,,,\n" + TRACKS + ",,,,,\n\n\x1a",
    "comments": "# made by a logger\n# version 2\n" + TRACKS,
    "padded": TRACKS.replace(",", " , "),
    "blanks": TRACKS.replace(",", "   "),
    "trailing commas": TRACKS.replace("\n", ",,\n"),
    "joined": TRACKS.replace("b,2021-03-14T10:01:30", "id,time,lon,lat,name,depth\nb,2021-03-14T10:01:30"),
}


@pytest.mark.parametrize("way", RESAVED)
def test_a_file_saved_another_way_reads_the_same(way):
    tracks = read(RESAVED[way])
    assert tracks.to_polars().equals(read(TRACKS).to_polars())
    assert (tracks.report.rows_read, tracks.report.dropped) == (5, {})


def test_every_guess_is_reported_and_can_be_overruled():
    guesses = {"encoding": "cp1252", "separator": "pipe", "skip_rows": "1", "header": "yes", "decimal": "."}
    content = ("Title\n" + TRACKS.replace(",", "|")).encode("cp1252")
    assert {option: guessed(read(content), option) for option in guesses} == guesses
    assert "'Ærø' looks wrong" in read(content).report.doubts[0]
    assert read(content, encoding="cp1251").per_trail("name")[0] == "Жrш"
    assert read(content, separator="tab", kind="table").frame.width == 1
    assert read(content, skip_rows=3, header=False, kind="table").frame.shape == (4, 6)


def test_irregular_rows_are_counted_on_their_own_lines():
    rows = [
        'c,"two\nlines",1,50',
        'd,5" gun,2,50',
        'e,"never closed,3,50',
        "f,a,b,4,50",
        "g,x,5,50",
        "h,y,6,50",
        "i,z,7",
    ]
    tracks = read("id,note,lon,lat\n" + "\n".join(rows))
    assert tracks.per_trail("note").to_list() == ["two\nlines", '5" gun', '"never closed', "x", "y"]
    assert tracks.report.rejects.select("line", "reason").rows() == [(6, RAGGED), (9, delimited.CUT_SHORT)]


def test_row_names_without_a_heading_do_not_shift_the_columns():
    assert by_id(read('"id" "lon" "lat"\n"1" "a b" 10.5 50\n"2" "a b" 11.5 50\n')) == {"a b": [[10.5, 50], [11.5, 50]]}


def test_a_column_for_each_year_makes_a_header():
    table = read("country,2013,2016,2019\nFrance,1.5,2.5,3\nSpain,2,3,4\n", kind="table")
    assert table.frame.columns == ["country", "2013", "2016", "2019"]


WORDS = st.text("abcé日,;|\t\"'\n 1.", max_size=6).map(lambda text: f"n{text}x")
FIXES = st.lists(st.tuples(WORDS, st.integers(-179_9999, 179_9999), st.integers(1, 89_9999)), min_size=1, max_size=8)


@given(
    FIXES,
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.permutations(range(4)),
    st.sampled_from([[], [["Export of today"], []]]),
    st.sampled_from([bytes, gzip.compress]),
)
def test_a_table_in_any_dialect_reads_back_equal(fixes, separator, mark, encoding, ending, quoting, order, title, pack):
    rows = [["ID", "Note", "Longitude", "Latitude"]]
    rows += [
        [f"0{at}", note, *(str(v / 1e4).replace(".", mark) for v in place)] for at, (note, *place) in enumerate(fixes)
    ]
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows(title + [[row[at] for at in order] for row in rows])
    found = read(pack(out.getvalue().encode(encoding))).to_polars().cast({"Note": pl.String})
    expected = [(f"0{at}", note, x / 1e4, y / 1e4) for at, (note, x, y) in enumerate(fixes)]
    assert found.select("id", "Note", "x", "y").rows() == expected


@pytest.mark.parametrize("scanned", [0, 1 << 40])
def test_the_size_of_runs_changes_nothing(monkeypatch, scanned):
    text = TRACKS + '\n,,,,,\nc,2021-03-14T10:00:00,,1,"x\ny",1\n' + TRACKS.splitlines()[1] + "\nd,1,2,3,4,5,6\n"
    whole = read(text)
    monkeypatch.setattr(delimited, "RUN_BYTES", 10)
    monkeypatch.setattr(runs, "SCANNED_BYTES", scanned)
    pieces = read(text)
    assert by_id(pieces) == LINES
    assert pieces.digest == whole.digest
    assert pieces.report.rejects["line"].to_list() == whole.report.rejects["line"].to_list() == [9, 11, 12]


def test_a_plan_travels_and_cleans_batch_by_batch(monkeypatch):
    monkeypatch.setattr(delimited, "RUN_BYTES", 60)
    options, report = ReadOptions(), ReportBuilder()
    table = open_table(Blob.of("a.csv", TRACKS.encode()), options, Store(), report)
    plan = pickle.loads(pickle.dumps(TablePlan(detect(table, options, report), 0, "a", {})))
    assert [batch["x"].len() for batch in clean_batches(table, plan, report)] == [2, 2, 1]
