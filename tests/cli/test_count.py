import csv
import json

import pytest

from tests.builders import voyages_csv
from trailscope.cli import main

GATE = "--gate=Both=-73.9,40.4,-73.9,40.2"


@pytest.fixture
def ships(tmp_path):
    path = tmp_path / "ships.csv"
    path.write_bytes(voyages_csv())
    return str(path)


def test_json_lists_typed_gates_and_those_of_a_file(ships, tmp_path, capsys):
    (tmp_path / "gates.csv").write_text("name,x1,y1,x2,y2\nNorth,-73.9,40.31,-73.9,40.4\n")
    assert main(["count", ships, GATE, "--gate=1,1,2,2", "--gates", str(tmp_path / "gates.csv"), "--json"]) == 0
    gates = json.loads(capsys.readouterr().out)["gates"]
    assert [[gate[key] for key in ("name", "passes", "forward", "backward", "movers")] for gate in gates] == [
        ["Both", 24, 24, 0, 24],
        ["Gate 2", 0, 0, 0, 0],
        ["North", 12, 0, 12, 12],
    ]


def test_people_get_a_table_with_the_change(ships, capsys):
    assert main(["count", ships, GATE, "--before", "hours=0-2", "--after", "hours=2-4; kind=tug"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split()[-4:] == ["east", "5", "3", "-2"]


def test_hours_are_written_in_the_zone_of_the_selection(ships, tmp_path):
    out = tmp_path / "hours.csv"
    assert main(["count", ships, GATE, "--by", "hour", "--zone", "Asia/Tokyo", "-o", str(out)]) == 0
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert [row["passes"] for row in rows[8:11]] == ["0", "2", "3"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [([], "Name a gate"), (["--gate=1,2,3"], "longitude first"), (["--gate=1,2,1,2"], "has no length")],
)
def test_bad_gates_get_a_message(ships, capsys, flags, message):
    assert main(["count", ships, *flags]) == 2
    assert message in capsys.readouterr().err
