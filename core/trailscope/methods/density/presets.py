"""The paper's uses of density maps. Each makes subsets from a survey of the data."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.methods.density.attributes import NEEDS, UNKNOWN
from trailscope.methods.density.params import Aggregation, Composition, Ramp, Subset, time_text
from trailscope.methods.density.survey import SLOW, Survey

_LARGE = 9000.0  # m²
_WOVEN_TYPES = 6  # beyond six, people misread woven colours
_TOLERANCE = 100.0  # how many times the usual density recent traffic must reach to be an anomaly


@dataclass(frozen=True)
class Use:
    title: str
    summary: str
    needs: tuple[str, ...]
    """Derived attributes."""
    subsets: Callable[[Survey, float], list[dict[str, Any]]]
    """From the survey and the window in hours."""
    composition: Composition
    axes: tuple[str, str]
    """The distribution map that shows its subsets best."""
    breadth: float = 1.0
    """Its automatic radius, against the plain map's."""
    aggregation: Aggregation = "addition"
    ramp: Ramp = "yellow-red"

    def lacks(self, attributes: frozenset[str] | list[str]) -> str:
        """What the data would need, in words; empty when it serves."""
        return " and ".join(dict.fromkeys(NEEDS[name] for name in self.needs if name not in attributes))

    def made(self, survey: Survey, window: float) -> tuple[Subset, ...]:
        if missing := self.lacks(survey.attributes):
            raise TrailscopeError(
                f"The preset “{self.title}” needs {missing}, which this data lacks. Name those columns if it has "
                "them, or choose another preset."
            )
        return tuple(Subset(**subset) for subset in self.subsets(survey, window))


def _vessels(survey: Survey, window: float) -> list[dict[str, Any]]:
    return [{"name": "Overview"}, {"name": "Single tracks", "spread": 0.3}]


def _quarters(survey: Survey, window: float) -> list[dict[str, Any]]:
    quarters = (
        ("Night, 0–6 h", 0.5, "#2440b8"),
        ("Morning, 6–12 h", 1.0, "#ffd61f"),
        ("Afternoon, 12–18 h", 1.0, "#e8890c"),
        ("Evening, 18–24 h", 0.5, "#2fb4f5"),
    )
    return [
        {"name": name, "where": [{"time of day": (6 * k, 6 * k + 6)}], "spread": share, "colour": colour}
        for k, (name, share, colour) in enumerate(quarters)
    ]


def _temporal(survey: Survey, window: float) -> list[dict[str, Any]]:
    cuts = [None, *(time_text(round(cut)) for cut in np.linspace(*survey.times, 5)[1:4]), None]
    return [
        {
            "name": f"{name} quarter",
            "where": [{"time": cuts[k : k + 2]}],
            "spread": round(1.7**-k, 2),
            "weight": 2 ** (k - 3),
        }
        for k, name in enumerate(("First", "Second", "Third", "Last"))
    ]


def _anomalies(survey: Survey, window: float) -> list[dict[str, Any]]:
    """The weights make each field a mean over its own hours. Ships at rest are history, but never news."""
    hours = (survey.times[1] - survey.times[0]) / 3600
    if window >= hours:
        raise TrailscopeError(
            f"The data spans {hours:.3g} h, so a window of {window:.3g} h leaves no history to compare with. Choose a "
            "shorter window, or add data."
        )
    recent: dict[str, Any] = {"age": (0, window)}
    if survey.seconds and survey.geographic:
        recent["speed"] = (round(SLOW * survey.knot, 2), None)
    history = [{"age": (None, 0)}, {"age": (window, None)}]
    return [
        {
            "name": "History",
            "where": history,
            "weight": min(_TOLERANCE * hours / (hours - window), 1e9),
        },
        {
            "name": "Recent",
            "where": [recent],
            "spread": 0.7,
            "weight": min(hours / window, 1e9),
            "taper": True,
        },
    ]


def _stops(survey: Survey, window: float) -> list[dict[str, Any]]:
    if not survey.types:
        raise TrailscopeError(
            f"Nothing here moves slower than {SLOW:g} knots, so there are no stopping areas. Choose another preset."
        )
    ranked = sorted(survey.types, key=lambda label: (label == UNKNOWN, -survey.types[label], label))
    groups = {label: [label] for label in ranked}
    if len(ranked) > _WOVEN_TYPES:
        groups = {label: [label] for label in ranked[: _WOVEN_TYPES - 1]} | {"All others": ranked[_WOVEN_TYPES - 1 :]}
    slow = (None, round(SLOW * survey.knot, 2))
    return [{"name": name, "where": [{"speed": slow, "type": labels}]} for name, labels in groups.items()]


def _risk(survey: Survey, window: float) -> list[dict[str, Any]]:
    classes = (
        ("Large cargo ships", r"cargo|container|bulk|^7\d(\.0)?$", (_LARGE, None), 0.65, 2, "#3f7fe0"),
        ("Large tankers", r"tanker|^8\d(\.0)?$", (_LARGE, None), 1.0, 4, "#9455d6"),
        ("Small passenger ships", r"passenger|ferry|^6\d(\.0)?$", (None, _LARGE), 0.35, 1, "#f06aa8"),
        ("Small high-speed craft", r"high.?speed|hsc|^4\d(\.0)?$", (None, _LARGE), 0.35, 1, "#f5932a"),
    )
    subsets: list[dict[str, Any]] = []
    for name, pattern, area, share, weight, colour in classes:
        labels = sorted(label for label in survey.types if re.search(pattern, label, re.IGNORECASE))
        where = [{"area": area, "type": labels}]
        subsets.append({"name": name, "where": where, "spread": share, "weight": weight, "colour": colour})
    if not any(subset["where"][0]["type"] for subset in subsets):
        raise TrailscopeError(
            "The preset “Risk” needs cargo, tanker, passenger or high-speed types, by name or AIS code; this data has "
            f"{', '.join(sorted(survey.types)[:8])}. Define the subsets yourself, or choose another preset."
        )
    return [*subsets, {"name": "All others", "rest": True, "spread": 0.35, "colour": "#4cb868"}]


PRESETS: dict[str, Use] = {
    "vessels": Use(
        "Vessel density",
        "Colour shows where objects spend their time, and the relief adds each single track.",
        (),
        _vessels,
        "single",
        ("time of day", "speed"),
        breadth=1.5,
        ramp="magma",
    ),
    "quarters": Use(
        "Quarters of the day",
        "Each place takes the colour of the quarter of the day in which it is busiest.",
        ("time of day",),
        _quarters,
        "max",
        ("time of day", "speed"),
    ),
    "temporal": Use(
        "Old to new",
        "The latest movement is narrow and dark; older movement fades into a broad background.",
        ("time",),
        _temporal,
        "aggregate",
        ("time", "speed"),
        breadth=2.5,
    ),
    "anomalies": Use(
        "Anomalies",
        "Recent movement is coloured where hardly anything else goes. Each trail is widest at its present position.",
        ("age",),
        _anomalies,
        "aggregate",
        ("age", "speed"),
        breadth=2.0,
        aggregation="anomaly",
        ramp="green-red",
    ),
    "stops": Use(
        "Stopping areas",
        "Where each type lies still or creeps. Where several do, their colours are woven together.",
        ("speed", "type"),
        _stops,
        "block",
        ("speed", "type"),
        breadth=3.0,
    ),
    "risk": Use(
        "Risk",
        "The more dangerous a class of ship, the wider and heavier its trace.",
        ("type", "area"),
        _risk,
        "max",
        ("area", "type"),
        breadth=2.0,
    ),
}
