import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.browser.driver import serving
from tests.preparing.stand_ins import StandIns, has_ended, until
from trailscope.dashboard.app import warm_up
from trailscope.preparing import preparation, records
from trailscope.preparing.exercises import EXERCISES

PREPARE = [sys.executable, "-m", "trailscope", "prepare"]
posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@pytest.fixture
def stand_ins(tmp_path):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    yield StandIns(tmp_path)
    signal.signal(signal.SIGINT, before)


def prepare(stand_ins, **env):
    return subprocess.run(PREPARE, env=os.environ | stand_ins.env | env, capture_output=True, text=True, check=False)


def is_idle(process):
    with suppress(psutil.NoSuchProcess):
        return process.nice() == 19


def test_prepare_does_only_what_is_left(stand_ins):
    fault = stand_ins.plant("fail-c")
    failed = prepare(stand_ins, TMPDIR=str(stand_ins.folder))
    assert failed.returncode == 2
    assert "not compiled, for: C." in failed.stderr
    assert "planted" in next(stand_ins.folder.glob("trailscope-*.log")).read_text("utf-8")
    fault.unlink()
    (compiled,) = stand_ins.folder.glob("cache/*/paths.*.kernel.*")
    compiled.unlink()
    assert prepare(stand_ins).returncode == 0
    assert compiled.exists()
    assert "already" in prepare(stand_ins).stdout
    assert stand_ins.begun() == "abcd" + "ac"


def test_prepare_says_so_when_nothing_can_be_kept(stand_ins):
    blocked = str(stand_ins.plant("file") / "below")
    done = prepare(stand_ins, NUMBA_CACHE_DIR=blocked, HOME=blocked, XDG_CACHE_HOME=blocked, LOCALAPPDATA=blocked)
    assert done.returncode == 2
    assert "NUMBA_CACHE_DIR" in done.stderr


def test_the_order_follows_the_visitor_and_leaves_anothers_work_for_last(monkeypatch):
    monkeypatch.setattr(records, "is_done", lambda name: name == "maps")
    monkeypatch.setattr(records, "is_begun", lambda name: name == "simplify")
    monkeypatch.setattr(warm_up, "_SERVER", warm_up._Server())
    left, order = preparation.Preparation(lambda: warm_up._SERVER.page), []
    for page in "home", "star", "flows", "flows", "flows":
        warm_up.follow(page)
        order.append(left._next())
    assert order == ["match", "star", "measures", "edge_path", "fdeb"]
    order += iter(left._next, None)
    assert order[-1] == "simplify"
    assert sorted(order) == sorted(set(EXERCISES) - {"maps"})


@posix
def test_ctrl_c_while_preparing_leaves_nothing(stand_ins):
    stand_ins.plant("hold-a")
    process = subprocess.Popen(PREPARE, env=os.environ | stand_ins.env, stderr=subprocess.PIPE, process_group=0)
    until(stand_ins.begun)
    (worker,) = psutil.Process(process.pid).children()
    os.killpg(process.pid, signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert has_ended(worker)


@posix
@pytest.mark.parametrize(
    ("command", "stop"), [(["trailscope"], "SIGINT"), (["streamlit", "run", "app.py"], "SIGKILL")], ids=str
)
def test_a_server_compiles_at_low_priority_and_takes_its_compiler_with_it(stand_ins, command, stop):
    stand_ins.plant("hold-a")
    with serving([sys.executable, "-m", *command], TRAILSCOPE_PREPARE="1", **stand_ins.env) as server:
        (worker,) = until(lambda: [each for each in psutil.Process(server.process.pid).children() if is_idle(each)])
        server.process.send_signal(getattr(signal, stop))
        server.process.wait(60)
        until(lambda: has_ended(worker))
        assert "Traceback" not in server.log()
