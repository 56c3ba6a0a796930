"""The browser's scripts and styles.

The scripts are plain ES modules. `script` joins one with those that it imports, so that it takes a single request, or
none in a report. Joined modules share a scope: their top-level names must differ, and an import cannot rename.
"""

import re
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).resolve().parent

_IMPORT = re.compile(r'^import \{[\w\s,]+\} from "(\.[\w./-]+)";$', re.MULTILINE)


def text(name: str) -> str:
    """A file of this folder, such as `map/map.css`."""
    return (FOLDER / name).read_text("utf-8")


@cache
def script(name: str) -> str:
    """One module that imports nothing: the named one, after all that it needs."""
    sources: dict[Path, str] = {}

    def include(path: Path) -> None:
        if path in sources:
            return
        source = path.read_text("utf-8")
        for needed in _IMPORT.findall(source):
            include((path.parent / needed).resolve())
        sources[path] = _IMPORT.sub("", source)

    include(FOLDER / name)
    return "\n".join(sources.values())
