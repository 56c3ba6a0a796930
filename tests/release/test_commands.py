"""Commands, flags, `--json` keys and environment variables."""

import gzip
import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import trailscope as ts
from tests.release.calls import (
    EDGES,
    INPUTS,
    NODES,
    ROADS,
    SHIPS,
    STORED,
    TABLE,
    TRIPS,
    assert_starts_with,
    command,
    listing,
)

PINNED = listing("commands")


@pytest.mark.parametrize("name", PINNED["flags"])
def test_a_command_has_its_flags(name):
    assert set(re.findall(r"--?[\w-]+", command(*name.split(), "--help"))) >= set(PINNED["flags"][name])


@pytest.mark.parametrize("line", PINNED["json"])
def test_json_has_its_keys_first(line, monkeypatch):
    monkeypatch.chdir(INPUTS)
    printed = json.loads(command(*line.split(), "--json"))
    before = PINNED["json"][line]
    assert [key for key in printed if key in before] == list(before)
    for key, inner in before.items():
        if inner:
            assert_starts_with(printed[key][0] if isinstance(printed[key], list) else printed[key], inner)


def test_the_module_runs_and_lists_the_commands():
    shown = subprocess.run([sys.executable, "-m", "trailscope", "-h"], capture_output=True, check=True).stdout
    assert set(shown.decode(errors="replace").split()) >= set(PINNED["flags"]) - {""}


def test_the_version_is_printed():
    assert re.search(r"\d+\.\d+", command("--version"))


def test_no_command_starts_the_dashboard_at_the_port_and_host(monkeypatch):
    started = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda arguments, **_: started.extend(arguments))
    command("--port", 8765, "--host", "localhost")
    assert set(started) >= {"run", "--server.port=8765", "--server.address=localhost"}


def test_bad_input_gives_status_2_and_no_file(tmp_path):
    assert "missing.csv" in command("simplify", tmp_path / "missing.csv", "-o", tmp_path / "out.csv", status=2)
    assert not list(tmp_path.iterdir())


LIMITS = {
    "INPUT_BYTES": ("inspect", SHIPS),
    "UNPACKED_BYTES": ("inspect", "ships.csv.gz"),
    "ARCHIVE_MEMBERS": ("inspect", "ships.zip"),
    "ARCHIVE_DEPTH": ("inspect", "ships.zip"),
    "ROWS": ("inspect", SHIPS),
    "COLUMNS": ("inspect", SHIPS),
    "CELLS": ("inspect", SHIPS),
    "LINE_BYTES": ("inspect", SHIPS),
    "DOCUMENT_BYTES": ("inspect", ROADS),
    "SHEET_CELLS": ("inspect", ROADS),
    "LAYOUT_NODES": ("inspect", EDGES, "--layout=force"),
    "GRID_CELLS": ("density", SHIPS, "--cell=700"),
    "SIMPLIFY_POINTS": ("simplify", SHIPS),
    "BUNDLE_SEGMENTS": ("bundle", SHIPS),
    "FDEB_PAIRS": ("bundle", TRIPS),
    "FDEB_POINTS": ("bundle", TRIPS),
    "KDEEB_TRAILS": ("bundle", SHIPS, "--method=kdeeb"),
    "FLOW_EDGES": ("bundle", EDGES, "--nodes", NODES, "--method=hcp"),
    "MATCHED_TRAILS": ("match", TRIPS, "--roads", ROADS),
    "ROAD_VERTICES": ("match", TRIPS, "--roads", ROADS),
    "STAR_CLASSES": ("star", TABLE, "--label=state"),
    "STAR_COLUMNS": ("star", TABLE),
    "STAR_VALUES": ("star", TABLE),
    "AXES_BYTES": ("star", TABLE, "--apply", STORED / "star.json"),
}


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_follows_its_variable(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ships.csv.gz").write_bytes(gzip.compress(SHIPS.read_bytes()))
    shutil.make_archive("ships", "zip", INPUTS, "ships.csv")
    monkeypatch.setenv(f"TRAILSCOPE_MAX_{name}", "2" if name == "COLUMNS" else "0")
    assert f"TRAILSCOPE_MAX_{name}" in command(*LIMITS[name], status=2)


def test_the_packing_ratio_follows_its_variable(tmp_path, monkeypatch):
    megabyte = gzip.compress(b"1,2\n" * 250_000)
    (tmp_path / "large.csv.gz").write_bytes(megabyte * 280)  # the ratio binds only past 256 MB
    monkeypatch.setenv("TRAILSCOPE_MAX_PACKING_RATIO", "73")
    assert re.search(r"\b73\b.*TRAILSCOPE_MAX_PACKING_RATIO", command("inspect", tmp_path / "large.csv.gz", status=2))


def test_large_input_goes_through_the_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TRAILSCOPE_SCRATCH", str(tmp_path / "scratch"))
    monkeypatch.setenv("TRAILSCOPE_MAX_IN_MEMORY_BYTES", "0")
    (tmp_path / "scratch").write_text("a file, so no folder can be made in it")
    assert "TRAILSCOPE_SCRATCH" in command("simplify", SHIPS, status=2)
    monkeypatch.setenv("TRAILSCOPE_SCRATCH", str(tmp_path))
    assert json.loads(command("simplify", SHIPS, "--json"))["points_before"] == 120


def test_one_thread_hands_out_less_work_than_two(monkeypatch):
    data = ts.read(SHIPS)
    submit = ThreadPoolExecutor.submit
    jobs = []

    def counted(pool, *arguments, **keywords):
        jobs.append(threads)
        return submit(pool, *arguments, **keywords)

    monkeypatch.setattr(ThreadPoolExecutor, "submit", counted)
    for threads in ("2", "1"):
        monkeypatch.setenv("TRAILSCOPE_THREADS", threads)
        ts.bundle(data, "kdeeb", rounds=2)
    assert jobs.count("1") < jobs.count("2")
