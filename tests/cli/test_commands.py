import json
import subprocess
import sys

import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages_csv
from trailscope.cli import COMMANDS, main


@pytest.fixture
def ships(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ships.csv").write_bytes(voyages_csv() + b"S00,2024-05-01T00:01:00Z,,40.3,tug\n")
    return "ships.csv"


def test_inspect_prints_the_promised_keys(ships, capsys):
    assert main(["inspect", ships, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["kind"], found["rows_read"], found["rows_kept"], found["trails"]) == ("tracks", 961, 960, 24)
    assert sum(found["dropped"].values()) == 1
    assert found["time"][0].startswith("2024-05-01T00:00:00")
    assert found["bounds"][0] == -74
    assert found["columns"]["id"] == "ship"


def test_a_column_can_be_named(ships, capsys):
    main(["inspect", ships, "--json", "--column", "id=kind"])
    assert json.loads(capsys.readouterr().out)["columns"]["id"] == "kind"


@pytest.mark.parametrize(
    ("arguments", "call"),
    [
        ("simplify --epsilon 30", lambda data: ts.simplify(data, 30)),
        ("bundle --method fdeb --threshold 0.5 --directed", lambda data: ts.bundle(data, threshold=0.5, directed=True)),
        ("bundle --method kdeeb --radius 700", lambda data: ts.bundle(data, "kdeeb", radius=700)),
    ],
)
def test_a_command_writes_what_the_library_gives(ships, arguments, call):
    assert main([*arguments.split(), ships, "-o", "out.csv"]) == 0
    columns = ["trail", "id", "x", "y"]
    assert pl.read_csv("out.csv")[:, :4].equals(call(ts.read(ships)).to_polars()[columns])


def test_compare_prints_and_writes_the_table(ships, capsys):
    assert main(["compare", ships, "--method", "kdeeb:radius=700,rounds=2", "--method", "raeb", "-o", "t.csv"]) == 0
    printed = capsys.readouterr()
    assert "KDEEB" in printed.out
    assert "needs a road network" in printed.err
    assert pl.read_csv("t.csv")["ink"][1] == ts.bundle(ships, "kdeeb", radius=700, rounds=2).ink


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("bundle missing.csv -o out.csv", "missing.csv"),
        ("bundle empty.csv -o out.csv", "empty"),
        ("bundle words.csv -o out.csv", "No coordinates"),
        ("bundle ships.csv -o out.xyz", ".geojson"),
        ("bundle ships.csv -o nowhere/out.csv", "Cannot write"),
        ("bundle ships.csv --method kdeeb --stiffness 1 -o out.csv", "no parameter 'stiffness'"),
        ("bundle ships.csv --method magic -o out.csv", "magic"),
        ("simplify ships.csv --epsilon -1 -o out.csv", "epsilon"),
        ("simplify ships.csv --crs EPSG:0 -o out.csv", "EPSG:0"),
        ("compare ships.csv --method fdeb:step -o out.csv", "KEY=VALUE"),
        ("run ships.csv", "not a Trailscope recipe"),
    ],
)
def test_bad_input_gets_one_message_status_2_and_no_file(ships, tmp_path, capsys, arguments, cause):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "words.csv").write_text("name,colour\nsky,blue\n")
    assert main(arguments.split()) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_the_common_flags(command, capsys):
    assert main([command, "--help"]) == 0
    assert {"--nodes", "--crs", "--json"} <= set(capsys.readouterr().out.split())


def test_the_library_and_the_commands_never_load_streamlit(ships):
    code = "import sys, trailscope.cli as c; sys.exit(c.main(['inspect', 'ships.csv']) or 'streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
