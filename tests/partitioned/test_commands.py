import json
import signal
import sys

import pytest

import trailscope as ts
from tests.dashboard.apps import messages, open_app, pictures
from tests.partitioned.fleets import fleet
from trailscope.cli import main
from trailscope.partitioned import executors, export


@pytest.fixture
def run(days, tmp_path, monkeypatch, capsys):
    """A command on the daily files, which count as large. Gives its status, its output and its messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TRAILSCOPE_MAX_IN_MEMORY_BYTES", "1000")

    def run(arguments, files=days):
        return main([*arguments.split(), *map(str, files)]), *capsys.readouterr()

    return run


@pytest.fixture
def steps(monkeypatch):
    """The steps that have been run in parts."""
    seen, plain = [], executors.Executor.map
    monkeypatch.setattr(executors.Executor, "map", lambda *given: seen.append(given[-1]) or plain(*given))
    return seen


@pytest.mark.parametrize("command", ["simplify", "bundle --method kdeeb", "density --cell 500"])
def test_large_input_is_worked_in_parts_without_dask(run, steps, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, parted, _ = run(f"{command} --json -o parts.csv")
    assert (status, "Sorting" in steps) == (0, True)
    steps.clear()
    monkeypatch.delenv("TRAILSCOPE_MAX_IN_MEMORY_BYTES")
    _, whole, _ = run(f"{command} --json -o whole.csv")
    assert not steps
    parted, whole = ({**json.loads(text), "seconds": 0} for text in (parted, whole))
    assert (parted.pop("dropped"), set(parted.pop("notes"))) == (whole.pop("dropped"), set(whole.pop("notes")))
    assert parted == pytest.approx(whole)


def test_what_needs_all_trails_at_once_stays_in_memory(run, steps, tmp_path):
    assert run("simplify -o lines.geojson")[0] == 0
    assert not steps
    assert run("simplify -o again.csv", ["lines.geojson"])[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["again.csv", "lines.geojson"]


def test_the_dashboard_opens_the_parquet(run, tmp_path):
    _, printed, _ = run("bundle --method kdeeb --json -o out.parquet")
    assert len(ts.read("out.parquet")) == json.loads(printed)["trails"]
    app = open_app("tracks", files=[("out.parquet", (tmp_path / "out.parquet").read_bytes())])
    assert not app.error, messages(app)
    assert pictures(app)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("torn.parquet", lambda days: b"PAR1" + bytes(5000)),
        ("torn.csv.gz", lambda days: days[1].read_bytes()[:-20]),
        ("noise.csv", lambda days: bytes(range(256)) * 20),
        ("empty.csv", lambda days: b""),
        ("prices.csv", lambda days: b"fruit,price\npear,3\nplum,4\n"),
    ],
)
def test_one_bad_file_is_named_and_nothing_is_written(run, days, tmp_path, name, content):
    (tmp_path / name).write_bytes(content(days))
    status, printed, message = run("simplify -o out.parquet", [*days, name])
    assert (status, printed) == (2, "")
    assert message.startswith(f"Error: {name} ")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_damage_deep_in_a_parquet_file_is_named(run, tmp_path):
    fleet().write_parquet(path := tmp_path / "deep.parquet", row_group_size=500)
    data = bytearray(path.read_bytes())
    data[len(data) // 8 : len(data) // 5] = b"\xff" * (len(data) // 5 - len(data) // 8)
    path.write_bytes(data)
    status, _, message = run("density -o out.tif", [path])
    assert (status, "deep.parquet is not a sound Parquet file" in message) == (2, True)


def test_no_usable_row(run, tmp_path):
    (tmp_path / "lost.csv").write_text("id,time,lon,lat\n" + "a,2024-01-01T00:00,181,91\n" * 100)
    assert "position not available: 100;" in run("simplify", ["lost.csv"])[2]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_job_leaves_the_old_output_and_no_scratch(run, tmp_path, scratch, monkeypatch, stop):
    (tmp_path / "out.csv").write_text("as it was")
    plain = export.vertices
    monkeypatch.setattr(
        export, "vertices", lambda part: (part.trails_before and signal.raise_signal(stop)) or plain(part)
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    try:
        status = run("simplify -o out.csv")[0]
    except SystemExit as leaving:
        status = leaving.code
    finally:
        signal.signal(signal.SIGINT, before)
    assert status == 128 + stop
    assert [path.read_text() for path in tmp_path.iterdir()] == ["as it was"]
    assert not list(scratch.iterdir())


def test_every_task_may_run_twice(run, tmp_path, monkeypatch):
    run("bundle --method kdeeb -o once.csv")
    once = executors.attempt
    monkeypatch.setattr(executors, "attempt", lambda task, item: [once(task, item), once(task, item)][0])
    run("bundle --method kdeeb -o twice.csv")
    assert (tmp_path / "twice.csv").read_bytes() == (tmp_path / "once.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("simplify --scheduler local", "trailscope[dask]"),
        ("bundle --method fdeb --scheduler local", "Only kdeeb"),
        ("bundle --method kdeeb --roads roads.geojson --scheduler local", "Leave the roads out"),
        ("simplify --scheduler local -o out.png", "End it with .csv, .parquet"),
        ("simplify -o nowhere/out.csv", "Cannot write nowhere"),
    ],
)
def test_refusals_come_before_the_work(run, steps, arguments, words, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "trailscope.partitioned.cluster", raising=False)
    status, _, message = run(arguments)
    assert (status, words in message, steps) == (2, True, [])


def test_a_missing_scratch_folder_is_named(run, monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_SCRATCH", "nowhere")
    assert "Cannot make a scratch folder in nowhere" in run("simplify")[2]


def test_the_library_asks_for_paths(days):
    with pytest.raises(ts.TrailscopeError, match="paths of files"):
        ts.density(ts.read(days), client="local")


def test_the_density_page_opens_the_geotiff(run, tmp_path):
    assert run("density --cell 300 -o out.tif")[0] == 0
    app = open_app("density", link={"sample": "harbour-hour"})
    app.file_uploader("density-geotiff").set_value(("out.tif", (tmp_path / "out.tif").read_bytes(), "image/tiff")).run()
    assert not app.exception
    assert "This is the field stored in out.tif" in messages(app)
    assert pictures(app)
