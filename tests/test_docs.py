import re

import pytest

from tests import reference

ROOT = reference.PAGE.parents[1]


def test_the_parameter_reference_is_current():
    assert reference.PAGE.read_text("utf-8") == reference.page(), "run make docs"


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]
