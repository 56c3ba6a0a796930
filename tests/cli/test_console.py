import io

import pytest

from trailscope.cli import COMMANDS, main


def printed(monkeypatch, encoding, *arguments):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr("sys.stdout", console)
    assert main(arguments) == 0
    console.flush()
    return console.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
@pytest.mark.parametrize("command", COMMANDS)
def test_help_prints_on_a_legacy_console(monkeypatch, command, encoding):
    text = printed(monkeypatch, encoding, command, "--help")
    assert text.startswith("Usage:")
    assert "\\u" not in text


def test_a_name_that_the_console_lacks_is_escaped_and_not_lost(monkeypatch, tmp_path):
    (tmp_path / "a.csv").write_text("经度,纬度\n120,30\n121,31\n", "utf-8")
    assert r"\u7ecf\u5ea6" in printed(monkeypatch, "cp1252", "inspect", str(tmp_path / "a.csv"))
