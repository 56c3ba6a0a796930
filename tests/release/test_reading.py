"""What `read` takes, and what each option does as a keyword and as a flag."""

import json

import polars as pl
import pytest
import xlsxwriter

import trailscope as ts
from tests.release.calls import EDGES, SHIPS, assert_holds, command, flags_of, made

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FIXES = "id,time,lon,lat\na,{},-30.0,40.0\na,{},-30.01,40.0\n"
PLAIN = FIXES.format("2024-05-01 10:00", "2024-05-01 10:10")
TIMES = ["2024-05-01T10:00:00Z", "2024-05-01T10:10:00Z"]
LINE = 'id,time,geometry\na,2024-05-01 10:00,"LINESTRING (-30 40, -30.01 40)"\n'

# The file, the options, and part of what `inspect --json` then prints.
OPTIONS = [
    (PLAIN, {"kind": "table"}, {"kind": "table"}),
    (PLAIN, {"crs": "planar"}, {"crs": None}),
    ("id,x,y\na,500000,4400000\na,500100,4400000\n", {"crs": "EPSG:32618"}, {"crs": "EPSG:32618"}),
    (PLAIN, {"columns": {"lon": "lat", "lat": "lon"}}, {"bounds": [40.0, -30.01, 40.0, -30.0]}),
    (PLAIN.replace("id", "Имя"), {"encoding": "koi8-r", "columns": {"id": "Имя"}}, {"columns": {"id": "Имя"}}),
    (PLAIN.replace(",", "~"), {"separator": "~"}, {"time": TIMES}),
    ("id;x;y\na;1,234;2,345\na;3,456;4,567\n", {"decimal": ","}, {"bounds": [1.234, 2.345, 3.456, 4.567]}),
    ("a,b,c,d\n" + PLAIN, {"skip_rows": 1}, {"rows_read": 2, "time": TIMES}),
    (PLAIN, {"header": False, "kind": "table"}, {"rows_read": 3}),
    (FIXES.format("01/05/2024 10:00", "01/05/2024 10:10"), {"day_first": True}, {"time": TIMES}),
    (FIXES.format("05/01/2024 10:00", "05/01/2024 10:10"), {"day_first": False}, {"time": TIMES}),
    (FIXES.format("10h00 2024 01 05", "10h10 2024 01 05"), {"time_format": "%Hh%M %Y %d %m"}, {"time": TIMES}),
    (FIXES.format("2024-05-01 12:00", "2024-05-01 12:10"), {"timezone": "Europe/Oslo"}, {"time": TIMES}),
    (PLAIN, {"max_gap": 60}, {"trails": 2}),
    (PLAIN, {"max_speed": 0.1}, {"trails": 2}),
    (LINE, {"fix_interval": 600}, {"time": TIMES}),
]


@pytest.mark.parametrize(("text", "options", "expected"), OPTIONS, ids=[next(iter(case[1])) for case in OPTIONS])
def test_an_option_takes_effect(text, options, expected, tmp_path):
    path = tmp_path / "fixes.csv"
    path.write_bytes(text.encode(options.get("encoding", "utf-8")))
    printed = json.loads(command("inspect", path, "--json", *flags_of(options)))
    assert_holds(printed, expected)
    data = ts.read(path, **options)
    assert (data.kind, data.report.rows_read) == (printed["kind"], printed["rows_read"])
    if data.kind != "table":
        assert (len(data), list(data.bounds())) == (printed["trails"], printed["bounds"])
    if printed["time"]:
        assert data.to_polars()["time"].dt.strftime("%FT%TZ").to_list() == printed["time"]


def test_layer_speed_unit_and_layout(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        pl.read_csv(SHIPS, infer_schema=False).write_excel(book, "all")
        pl.read_csv(SHIPS, infer_schema=False).head(12).write_excel(book, "first")
    assert ts.read(tmp_path / "book.xlsx", layer="first").size == 12
    assert ts.read(SHIPS, speed_unit="mph").speed_unit == "mph"
    x, y = ts.read(EDGES, layout="circle").graph.coords.T
    radii = abs(x - x.mean() + 1j * (y - y.mean()))
    assert radii == pytest.approx(radii[0])


def test_every_kind_of_source_gives_the_rows_of_a_clean_file():
    frame = pl.read_csv(SHIPS, schema_overrides={"id": pl.String}, try_parse_dates=True)
    expected = frame.rename({"lon": "x", "lat": "y"}).to_dict(as_series=False)
    content = SHIPS.read_bytes()
    for source in (SHIPS, str(SHIPS), [SHIPS], content, ("ships.csv", content), frame, frame.to_pandas()):
        assert_holds(ts.read(source).to_polars().to_dict(as_series=False), expected)


def test_the_kinds():
    for kind in ("tracks", "trips", "graph", "roads", "table"):
        assert made(f"read {kind}").kind == kind


def test_the_report_counts_a_dropped_row():
    report = ts.read(("fixes.csv", (PLAIN + "a,soon,-30.02,40.0\n").encode())).report
    reason = "missing or unreadable time"
    assert (report.rows_read, report.rows_kept, report.dropped) == (3, 2, {reason: 1})
    assert report.rejects.select("file", "line", "reason").rows() == [("fixes.csv", 4, reason)]
    assert report.first_lines() == {reason: [("fixes.csv", 4)]}
    assert (report.files, report.header) == (("fixes.csv",), ("id", "time", "lon", "lat"))
