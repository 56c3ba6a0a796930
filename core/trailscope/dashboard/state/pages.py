"""The pages. A page's name is its address and its script's, and is stored in recipes, so it never changes."""

from dataclasses import dataclass

from trailscope.model.data import Data
from trailscope.resources import APP_ROOT


@dataclass(frozen=True)
class Entry:
    title: str
    icon: str
    sentence: str
    sample: str = ""
    """What the page opens on."""


PAGES = {
    "home": Entry(
        "Home",
        "home",
        "Crowded tracks, trips and flows become lanes, bundles and ridges that you can read, compare and measure.",
    ),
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
    "lanes": Entry(
        "Lanes",
        "fork_right",
        "Bundles become a network of lanes, and gates count how many go each way.",
        "harbour-week",
    ),
}


def script_of(page: str) -> str:
    return str(APP_ROOT / "pages" / f"{page}.py")


def fitting_page(data: Data, has_roads: bool) -> str:
    if data.kind in ("tracks", "trips") and has_roads:
        return "routes"
    return {"trips": "routes", "graph": "flows", "table": "star"}.get(data.kind, "tracks")


def picture_of(page: str, dark: bool) -> str:
    """HTML for the picture that `data/pictures.py` made of a page's method."""
    source = f"trailscope-assets/pictures/{page}-{'dark' if dark else 'light'}.webp"
    return f'<img class="ts-card" src="{source}" alt="{PAGES[page].title}">'
