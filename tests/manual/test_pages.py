import re
import subprocess

import pytest

from tests import reference
from tests.manual.pictures import FOLDER, PAGES, ROOT, SCREENSHOTS, saved_by, shown_on


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_the_parameter_reference_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run python -m tests.reference"


@pytest.mark.parametrize("page", [*PAGES, ROOT / "data/README.md"], ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text("utf-8"))
    assert not [link for link in links if not leads_somewhere(link, page)]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_the_pages_that_the_code_names_exist():
    search = ["git", "grep", "-hoE", r"docs/[a-z-]+\.md(#[a-z-]+)?", "--", "*.py", "*.js", "Makefile"]
    links = subprocess.check_output(search, cwd=ROOT, text=True).split()
    assert links
    assert not [link for link in links if not leads_somewhere(link, ROOT / "README.md")]


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    assert not [page.name for page in others if f"(docs/{page.name})" not in readme.read_text("utf-8")]


def test_every_picture_is_shown_and_made_by_make_docs_and_all_are_small():
    files = list(FOLDER.iterdir())
    shown, made = set().union(*map(shown_on, PAGES)), set(SCREENSHOTS).union(*map(saved_by, PAGES))
    assert {file.stem for file in files} == shown == made
    assert sum(file.stat().st_size for file in files) < 1_600_000
