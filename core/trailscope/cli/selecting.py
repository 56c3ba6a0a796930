"""The flags that select part of the data."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from trailscope.methods.selection.params import KEYWORDS, Selection

_FORMS = {
    "area": "W,S,E,N|FILE",
    "ends": "both|either",
    "start": "TIME",
    "end": "TIME",
    "hours": "FROM-UNTIL",
    "weekdays": "DAYS",
    "zone": "NAME",
    "where": "NAME=VALUES",
}
_MORE = {"ends": "  [default: both]", "where": " Repeat for several attributes."}


def selection_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--area` and the rest. The command gets `selection`, in which only the flags given are set."""

    @wraps(command)
    def selecting(**values: Any) -> None:
        asked = {name: values.pop(f"select_{name}") for name in KEYWORDS}
        asked = {name: value for name, value in asked.items() if value not in (None, ())}
        if "area" in asked:
            from trailscope.api.select import as_area

            asked["area"] = as_area(asked["area"])
        command(selection=Selection.of(**asked), **values)

    for name in reversed(KEYWORDS):
        meaning = f"{Selection.model_fields[name].description}{_MORE.get(name, '')}"
        option = click.option(
            f"--{name}", f"select_{name}", metavar=_FORMS[name], multiple=name == "where", help=meaning
        )
        option(selecting)
    return selecting
