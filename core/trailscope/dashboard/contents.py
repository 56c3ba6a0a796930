"""The pages. A page's name is its address and its script's, and is stored in recipes, so it never changes."""

from dataclasses import dataclass

from trailscope.home import APP_ROOT


@dataclass(frozen=True)
class Entry:
    title: str
    icon: str
    sentence: str
    sample: str = ""
    """What the page opens on."""


PAGES = {
    "home": Entry("Home", "home", "Trailscope makes crowded movement data readable."),
    "tracks": Entry(
        "Ship tracks",
        "directions_boat",
        "Tracks are thinned to their turning points, then pulled together into the lanes that they share.",
        "harbour-week",
    ),
    "routes": Entry(
        "Road routes",
        "route",
        "Trips are bundled along the roads that they take, not across the blocks between them.",
        "coquimbo",
    ),
    "density": Entry(
        "Density",
        "landscape",
        "Time spent becomes height: lanes rise as ridges, and places where things wait as bumps.",
        "harbour-week",
    ),
    "flows": Entry(
        "Flow graphs",
        "hub",
        "Long connections are bent along chains of short ones, so that bundles follow paths that exist.",
        "us-flights",
    ),
    "star": Entry(
        "Star coordinates",
        "flare",
        "Every column is an axis of a star, and the axes are turned until the classes come apart.",
        "mine-trucks",
    ),
    "compare": Entry(
        "Compare",
        "compare",
        "Methods side by side on the same data, measured on the same canvas.",
        "us-flights",
    ),
}


def script_of(page: str) -> str:
    return str(APP_ROOT / "pages" / f"{page}.py")
