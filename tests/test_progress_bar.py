import contextlib
import io
import os
import re
import subprocess
import sys
import threading
import time
import warnings
from types import SimpleNamespace

import pytest

import trailscope as ts
from tests.release.calls import SHIPS
from trailscope import compiling, progress_bar, work


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    """Call it in the test: pytest puts its own standard error back after the fixtures have run."""

    def attached():
        monkeypatch.setattr(sys, "stderr", Terminal())
        return sys.stderr

    monkeypatch.setattr(progress_bar, "DELAY", 0)
    monkeypatch.setattr(compiling, "busy", lambda: False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("TRAILSCOPE_PROGRESS", raising=False)
    return attached


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def left_on_screen(text):
    """The lines that a terminal is left with."""
    lines = []
    for written in text.split("\n"):
        line = ""
        for part in written.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.rstrip())
    return "\n".join(lines).strip()


def test_a_bar_follows_the_work_says_when_it_compiles_and_goes_even_on_an_error(terminal, monkeypatch):
    screen = terminal()

    def sees(text):
        until(lambda: text in screen.getvalue().rpartition("\r")[2])

    @progress_bar.shown("Sweeping")
    def job():
        sees("Sweeping 0:")
        with progress_bar.shown("Reading"):
            work.progress(0.5, "Reading \x1b[2Ja.csv")
            sees("Reading  [2Ja.csv  50% |")
        sees("Sweeping")
        monkeypatch.setattr(compiling, "busy", lambda: True)
        sees("Compiling")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        job()
    assert left_on_screen(screen.getvalue()) == ""
    until(lambda: not any(each.name == "trailscope-progress" for each in threading.enumerate()))


def test_a_warning_gets_a_line_of_its_own_and_names_the_callers(terminal, monkeypatch):
    screen = terminal()
    with warnings.catch_warnings(), progress_bar.shown("Working"):
        warnings.simplefilter("always")
        warnings.showwarning = lambda _, kind, file, *__: print(kind.__name__, file, file=screen)
        until(screen.getvalue)
        ts.simplify(b"id,time,lon,lat\na,01/02/2020 10:00,1,2\na,01/02/2020 10:01,1.001,2\n")
    assert left_on_screen(screen.getvalue()) == f"GuessWarning {__file__}"


def test_quick_work_shows_nothing(terminal, monkeypatch):
    screen = terminal()
    monkeypatch.setattr(progress_bar, "DELAY", 600)
    ts.simplify(SHIPS, 100)
    assert screen.getvalue() == ""


def test_no_bar_when_switched_off_in_a_pipe_in_another_thread_or_under_another_watcher(terminal, monkeypatch):
    found, other = [], work.Watcher()
    look = progress_bar.shown("Working")(lambda: found.append(work.watcher()))
    look()
    terminal()
    thread = threading.Thread(target=look)
    thread.start()
    thread.join()
    with work.watched_by(other):
        look()
    monkeypatch.setenv("TRAILSCOPE_PROGRESS", "0")
    look()
    assert found == [None, None, other, None]


def test_a_notebook_gets_one_output_that_ends_empty(terminal, monkeypatch):
    import IPython.display

    outputs = []
    handle = SimpleNamespace(update=lambda data, raw: outputs.append(data))
    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=object()))
    monkeypatch.setattr(IPython.display, "display", lambda *_, **__: handle)
    with progress_bar.shown("Working"):
        work.progress(0.25, "Reading <b>.csv")
        until(lambda: outputs and "25%" in outputs[-1]["text/plain"])
    assert re.match(r'<progress value="0.250".*Reading &lt;b&gt;.csv 25%', outputs[-2]["text/html"])
    assert not any(outputs[-1].values())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_command_shows_a_bar_in_a_terminal_and_none_in_a_pipe():
    import pty
    import termios

    code = "import trailscope.cli, trailscope.progress_bar as bar; bar.DELAY = 0; trailscope.cli.main()"
    command = [sys.executable, "-c", code, "simplify", SHIPS, "--epsilon=100"]
    environment = os.environ | {"TERM": "xterm", "TRAILSCOPE_PROGRESS": "1"}
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    written = b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment), os.fdopen(ours, "rb", 0) as screen:
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while block := screen.read(4096):
                written += block
    piped = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment, check=True)
    assert re.search(rb"\r(Reading|Compiling)[^\r]* 0:0\d", written)
    assert b"\r" not in piped.stdout
    assert left_on_screen(written.decode()) == piped.stdout.decode().strip()
