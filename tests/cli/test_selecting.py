import json
from importlib import import_module

import pytest
import shapely

from tests.builders import voyages_csv
from trailscope.cli import COMMANDS, main
from trailscope.methods.selection.params import KEYWORDS


@pytest.fixture(autouse=True)
def ships(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ships.csv").write_bytes(voyages_csv())
    (tmp_path / "port.geojson").write_text(shapely.to_geojson(shapely.box(-74.1, 40, -73.9, 41)))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_that_reads_has_each_flag_once(name):
    options = import_module(f"trailscope.cli.{name}").command.params
    flags = [flag for option in options for flag in option.opts]
    assert [flags.count(f"--{keyword}") for keyword in KEYWORDS] == [flags.count("files")] * len(KEYWORDS)


@pytest.mark.parametrize("area", ["--area=-74.1,40,-73.9,41", "--area -74.1,40,-73.9,41", "--area port.geojson"])
def test_inspect_describes_the_part(area, capsys):
    line = f"inspect ships.csv --json {area} --hours 2-5 --zone Europe/Oslo --weekdays mon-fri --where kind=tug"
    assert main(line.split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["rows_kept"], found["trails"], found["bounds"][2]) == (960, 5, pytest.approx(-73.9))
    assert "keeps 90 of 960 fixes" in found["notes"][-1]


def test_star_selects_rows(capsys):
    assert main(["star", "ships.csv", "--json", "--area=port.geojson", "--start=2024-05-01T00:20"]) == 0
    assert json.loads(capsys.readouterr().out)["rows"] == 470


@pytest.mark.parametrize(("flag", "message"), [("--area=0,0,1,1", "Nothing lies in"), ("--area=0,1,1,0", "inverted")])
def test_a_bad_area_gives_one_message_and_no_file(flag, message, capsys, tmp_path):
    assert main(["simplify", "ships.csv", flag, "-o", "out.csv"]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()
