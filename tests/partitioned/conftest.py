import gc

import pytest

from tests.partitioned.fleets import fleet, write_days
from trailscope.partitioned import ingest, kdeeb, shuffle


@pytest.fixture(autouse=True)
def scratch(tmp_path_factory, monkeypatch):
    """Small parts, so that small files make many; and a scratch folder that every test must leave empty."""
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.setenv("TRAILSCOPE_SCRATCH", str(folder))
    monkeypatch.setattr(ingest, "PART_ROWS", 2000)
    monkeypatch.setattr(shuffle, "_WAYS", 3)
    monkeypatch.setattr(kdeeb, "_PIECE_SAMPLES", 500)
    monkeypatch.setattr(kdeeb, "_PART_SAMPLES", 1500)
    yield folder
    if any(folder.iterdir()):
        gc.collect()
    assert not list(folder.iterdir())


@pytest.fixture(scope="session")
def days(tmp_path_factory):
    return write_days(tmp_path_factory.mktemp("days"), fleet(), ("csv", "csv.gz", "csv"))
