import json

import numpy as np
import polars as pl

import trailscope as ts
from tests.builders import voyages
from tests.dashboard.apps import open_app
from trailscope.cli import main


def birds():
    species = np.arange(36) % 3
    sizes = np.random.default_rng(0).normal(size=(36, 3)) + 3 * species[:, None]
    return pl.DataFrame(sizes, ["wing", "beak", "mass"]).with_columns(species=np.array(["tit", "jay", "owl"])[species])


def test_the_class_column_is_the_label_and_no_axis(tmp_path, capsys):
    result = ts.star(birds())
    assert (result.params.label, result.metrics["axes"], result.metrics["classes"]) == ("species", 3, 3)
    assert "those of species" in " ".join(result.notes)
    birds().write_csv(tmp_path / "birds.csv")
    for flags, expected in (([], (3, 3)), (["--no-label"], (4, 0)), (["--label", ""], (4, 0))):
        assert main(["star", str(tmp_path / "birds.csv"), "--json", *flags]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert (printed["axes"], printed["classes"]) == expected


def test_no_label_stays_so_when_the_result_is_repeated():
    result = ts.star(birds(), "")
    assert ts.star(birds(), **result.params.model_dump()).to_polars().columns == ["x", "y"]


def test_what_was_asked_for_comes_before_the_guess():
    assert ts.star(birds(), clusters=2).metrics["classes"] == 2
    assert ts.star(birds(), axes=["wing", "species"]).params.label is None
    assert ts.star(birds().select("wing", "species")).metrics["axes"] == 2
    assert ts.star(birds(), order="tour").params.fit == "none"


def test_the_library_chooses_the_status_of_ships_as_the_page_does(tmp_path):
    ships = voyages(count=4).with_columns(status=pl.int_range(160) // 80, band=pl.int_range(160) % 3)
    ships.write_csv(tmp_path / "ships.csv")
    app = open_app("star", {"star.fit": "none"}, files=[("ships.csv", (tmp_path / "ships.csv").read_bytes())])
    assert (
        ts.star(tmp_path / "ships.csv", fit="none").params.label == app.selectbox("star:star.label").value == "status"
    )
