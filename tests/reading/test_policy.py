import polars as pl
import pytest

import trailscope as ts
from tests.builders import voyages
from trailscope.cli import main
from trailscope.reading.assemble import batches


@pytest.fixture
def faulty(tmp_path, monkeypatch):
    def unforeseen(*_):
        raise pl.exceptions.ComputeError("nobody foresaw this")

    monkeypatch.setattr(batches, "clean", unforeseen)
    voyages().write_csv(tmp_path / "ships.csv")
    return tmp_path / "ships.csv"


@pytest.mark.parametrize("way", [ts.read, lambda path: ts.simplify(ts.scan(path))], ids=["memory", "partitions"])
def test_an_unforeseen_fault_is_explained_and_logged_with_its_traceback(faulty, caplog, way):
    with pytest.raises(ts.TrailscopeError, match=r"ships.csv could not be read \(nobody foresaw this\)"):
        way(faulty)
    assert caplog.text.count("in unforeseen") == 1


def test_the_command_line_names_the_file_that_holds_the_traceback(faulty, capsys, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(faulty.parent))
    assert main(["inspect", str(faulty)]) == 2
    [log] = faulty.parent.glob("*.log")
    said = capsys.readouterr().err
    assert str(log) in said
    assert "Traceback" not in said
    assert "in unforeseen" in log.read_text()
