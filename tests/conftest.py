import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from tests import installing

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets that the project does not ship."""
    folder = os.environ.get("TRAILSCOPE_REAL_DATA")
    if not folder:
        pytest.skip("set TRAILSCOPE_REAL_DATA to the folder of real data (see docs/architecture.md)")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The project's wheel in a new environment: an `installing.Installation`."""
    return installing.install(tmp_path_factory.mktemp("installed"))


def pytest_configure():
    gc.set_threshold(20_000)


@pytest.fixture(scope="module", autouse=True)
def libraries_out_of_the_collectors_way():
    """Walking all that earlier tests have imported would take a fifth of the time."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def own_main_module():
    """AppTest leaves its script as `__main__`, which every process that a later test spawns would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
