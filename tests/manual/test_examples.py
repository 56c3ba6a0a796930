"""Every example runs as written, in an empty folder, against the installed wheel. `examples.py` has the rules."""

import re

import pytest

from tests.manual import examples
from tests.manual.pictures import PAGES, saved_by

RUN_ELSEWHERE = {
    "own-method.md": "tests/api/test_own.py runs it, with its plug-in installed",
    "architecture.md": "its one block is a part of Trailscope's own source",
}
WITH_EXAMPLES = [page for page in PAGES if page.name not in RUN_ELSEWHERE]


def test_every_example_runs_from_the_wheel(installed, tmp_path):
    installed.run(installed.python, examples.__file__, tmp_path, *WITH_EXAMPLES, cwd=tmp_path)
    for page in WITH_EXAMPLES:
        for name in saved_by(page):
            assert list((tmp_path / page.stem).glob(f"{name}.*"))


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_no_example_hides_from_the_test(page):
    """Only the commands for a cluster of several machines may stand in a block that is not run."""
    assert not re.search(r"^ {4}(trailscope |\S*\bts\.)", re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")), re.M)
    for block in examples.blocks(page):
        if block.language not in ("python", "sh") and "dask worker" not in block.text:
            assert not re.search(r"^trailscope |\bts\.", block.text, re.MULTILINE)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```python\nmissing\n```", NameError),
        ("```sh\ntrailscope inspect missing.csv\n```", AssertionError),
        ("```sh\nls\n```", AssertionError),
        ("```python\nprint(1)\n```\n```output\n2\n```", AssertionError),
    ],
)
def test_a_wrong_example_fails(text, error, tmp_path):
    (tmp_path / "page.md").write_text(text)
    with pytest.raises(error):
        examples.run_page(tmp_path / "page.md", tmp_path / "run")
