"""On a real cluster of two worker processes."""

import os
import signal
import socket
import time

import psutil
import pytest
import shapely

import trailscope as ts
from tests.partitioned.fleets import assert_same_density, assert_same_trails
from trailscope import work

distributed = pytest.importorskip("distributed")
cluster = pytest.importorskip("trailscope.partitioned.cluster")


@pytest.fixture(scope="module")
def client():
    with cluster.local_cluster(2) as local, distributed.Client(local.scheduler_address, set_as_default=False) as client:
        yield client


class Stopper(work.Watcher):
    """Kills one worker when a step has begun and has tasks still to finish."""

    def __init__(self, client, step):
        client.wait_for_workers(2, timeout=60)
        self.pid, self.step, self.struck = min(client.run(os.getpid).values()), step, False

    def progress(self, fraction, text):
        if text == self.step and 0 < fraction < 0.5 and not self.struck:
            os.kill(self.pid, signal.SIGKILL)
            self.struck = True


def test_results_are_those_of_one_process(client, days):
    with distributed.get_task_stream(client) as stream:
        assert_same_density(ts.density(days, cell=300, client=client), ts.density(days, cell=300))
        found, expected = ts.simplify(days, client=client), ts.simplify(days)
        assert_same_trails(found, expected)
        assert found.formats()["csv"]() == expected.formats()["csv"]()
    assert len({task["worker"] for task in stream.data}) == 2


def test_workers_select(client, days):
    asked = {"area": shapely.Point(-73.5, 40.1).buffer(0.3), "hours": (6, 18), "where": {"Deck": (1, 3)}}
    assert_same_trails(
        ts.simplify(ts.select(ts.scan(days), **asked), client=client), ts.simplify(ts.select(days, **asked))
    )


def test_a_local_cluster_listens_and_talks_on_loopback_only(client):
    pids = [os.getpid(), *client.run(os.getpid).values()]
    sockets = [each for pid in pids[1:] for each in psutil.Process(pid).net_connections()]
    ports = client.run_on_scheduler(lambda dask_scheduler: [dask_scheduler.port, dask_scheduler.http_server.port])
    own = [each for each in psutil.Process().net_connections() if each.laddr.port in ports]
    assert {each.laddr.port for each in own} == set(ports)
    assert {end.ip for each in sockets + own for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}


def test_a_corrupt_file_is_named(client, days, tmp_path):
    (tmp_path / "torn.csv.gz").write_bytes(days[1].read_bytes()[:5000])
    with pytest.raises(ts.TrailscopeError, match=r"torn\.csv\.gz cannot be unpacked"):
        ts.density([*days, tmp_path / "torn.csv.gz"], client=client)


def test_a_result_outlives_its_connection(client, days, tmp_path):
    found = ts.simplify(days, 100, client=client.scheduler.address)
    found.save(tmp_path / "out.parquet")
    assert ts.read(tmp_path / "out.parquet").size == found.metrics["points_after"]
    found.close()
    with pytest.raises(ts.TrailscopeError, match="closed"):
        found.to_polars()


def test_a_worker_killed_in_a_round_changes_nothing(client, days):
    with work.watched_by(stopper := Stopper(client, "Bundling, round 2")):
        found = ts.bundle(days, "kdeeb", rounds=3, stability=1, client=client)
    assert stopper.struck
    assert_same_trails(found, ts.bundle(days, "kdeeb", rounds=3, stability=1))


def test_a_worker_killed_while_reading_changes_nothing(client, days):
    with work.watched_by(stopper := Stopper(client, "Reading")):
        found = ts.density(days, cell=300, client=client)
    assert stopper.struck
    assert_same_density(found, ts.density(days, cell=300))


def test_an_unreachable_scheduler_is_named(days, tmp_path, capsys, monkeypatch):
    from trailscope.cli import main

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address, start = f"127.0.0.1:{closed.getsockname()[1]}", time.monotonic()
        assert main(["density", *map(str, days), "--scheduler", address, "-o", str(tmp_path / "out.tif")]) == 2
    assert time.monotonic() - start < 10
    message = capsys.readouterr().err
    assert message.startswith(f"Error: Cannot reach a Dask scheduler at {address}.")
    assert message.count("\n") == 1
    assert not list(tmp_path.iterdir())


@pytest.fixture
def unstaffed():
    quiet = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as empty:
        yield empty


def test_a_cluster_without_workers_is_given_up(unstaffed, days, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0)
    with pytest.raises(ts.TrailscopeError, match="no worker"):
        ts.density(days, client=unstaffed.scheduler_address)


def test_a_scheduler_that_goes_away_is_named(unstaffed, days):
    class Closer(work.Watcher):
        def progress(self, fraction, text):
            unstaffed.close()

    address = unstaffed.scheduler_address
    with work.watched_by(Closer()), pytest.raises(ts.TrailscopeError, match=f"{address} stopped answering"):
        ts.density(days, client=address)
