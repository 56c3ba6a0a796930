"""What a drawing's coordinates mean: those of a CRS that it states, the input's, or the plane's. Its ends tell."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from trailscope.errors import TrailscopeError
from trailscope.methods.own.pairing import ends_of, nearest
from trailscope.model.drawing import Drawing
from trailscope.model.paths import Paths
from trailscope.model.plane import LONLAT, transform
from trailscope.model.trails import Trails

_SAMPLE = 500
_FARTHEST = 100  # times the input's size


@dataclass(frozen=True)
class _Meaning:
    words: str
    to_ground: Callable[[np.ndarray], np.ndarray]
    """Raises `TrailscopeError` for points that cannot be meant like this."""


def placed(drawing: Drawing, trails: Trails, tolerance: float) -> tuple[Paths, tuple[str, ...]]:
    """The lines on the input's ground, and a note if they had to be converted."""
    ends = ends_of(drawing.lines)
    sample, wanted = ends[:: len(ends) // _SAMPLE + 1], ends_of(trails.ground)

    def share_in_place(meaning: _Meaning) -> float:
        with suppress(TrailscopeError):
            found = meaning.to_ground(sample.reshape(-1, 2)).reshape(len(sample), 2, -1)
            return float((nearest(found, wanted, tolerance)[0] <= tolerance).mean())
        return 0.0

    meanings = list(_meanings(drawing, ends, trails))
    shares = [share_in_place(meaning) for meaning in meanings]
    chosen = meanings[int(np.argmax(shares))]
    if max(shares) < 0.5:
        if mistake := next((each for each in _mistakes(ends, trails) if share_in_place(each) > 0.9), None):
            raise TrailscopeError(_another_crs(ends, trails, mistake.words))
        if drawing.form == "scaled":
            raise TrailscopeError(
                f"Its {len(ends):,} edges do not end where the input's {len(trails):,} trails do, at any scale. "
                "Give Graphviz every edge and each node's pos, and keep the nodes in place with neato -n2 or mingle."
            )
        near = [each for each in meanings if _covers(each, ends.reshape(-1, 2), wanted)]
        if not near:
            raise TrailscopeError(_another_crs(ends, trails, "It seems to be in another CRS, or of other data"))
        chosen = chosen if chosen in near else near[0]
    return Paths(chosen.to_ground(drawing.lines.xy), drawing.lines.offsets), (chosen.words,) if chosen.words else ()


def placed_bends(drawing: Drawing, owners: np.ndarray, trails: Trails) -> np.ndarray:
    """Bends have no ends to go by. They mean what puts them nearest to their trails, numbered in `owners`."""
    xy, ground = drawing.lines.xy, trails.ground
    if not len(xy):
        return ground.xy[:0]
    middles = ((ground.starts + ground.ends) / 2)[owners]
    found = []
    for meaning in _meanings(drawing, xy, trails):
        with suppress(TrailscopeError):
            found.append(meaning.to_ground(xy))
    apart = [np.linalg.norm(points - middles, axis=1).mean() for points in found]
    if not found or min(apart) > _size(ground.xy):
        raise TrailscopeError(_another_crs(xy, trails, "It seems to be in another CRS, or of other data"))
    return found[int(np.argmin(apart))]


def _meanings(drawing: Drawing, ends: np.ndarray, trails: Trails) -> Iterator[_Meaning]:
    plane = trails.plane
    if drawing.crs and plane.geographic and drawing.crs != plane.crs:
        words = f"Converted from its CRS, {drawing.crs[:40]}, to the input's."
        yield _Meaning(words, partial(_from_crs, trails, drawing.crs))
    plain = [(partial(_from_crs, trails, plane.crs), trails.end_coords)]
    if plane.geographic:
        plain.append((partial(_from_plane, trails), ends_of(trails.paths)))
    for to_ground, _ in plain:
        yield _Meaning("", to_ground)
    for to_ground, wanted in plain if drawing.form == "scaled" else ():
        yield _Meaning("Scaled and shifted from Graphviz's points to the input.", _scaled(to_ground, ends, wanted))


def _mistakes(ends: np.ndarray, trails: Trails) -> Iterator[_Meaning]:
    """What is recognised so as to name it, but not put right: the drawing did not say so itself."""
    as_input = partial(_from_crs, trails, trails.plane.crs)
    yield _Meaning("Its x and y are swapped, as in a CRS with latitude first", lambda xy: as_input(xy[:, ::-1]))
    if trails.plane.geographic:
        lon, lat = np.median(trails.lonlat[trails.offsets[:-1]], axis=0)
        utm = f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6)}"
        for crs in LONLAT, "EPSG:3857", utm:
            yield _Meaning(f"It is in another CRS, which seems to be {crs}", partial(_from_crs, trails, crs))
    if not 0.9 < _size(ends) / _size(trails.end_coords) < 1.1:
        yield _Meaning("It is at another scale, as in another CRS or unit", _scaled(as_input, ends, trails.end_coords))


def _from_crs(trails: Trails, crs: str | None, xy: np.ndarray) -> np.ndarray:
    if crs is None:
        return _from_plane(trails, xy)
    lonlat = transform(xy, crs, LONLAT)
    if not (np.abs(lonlat) <= (720, 90)).all():
        raise TrailscopeError(f"Some of its points lie off the Earth, if they are in {crs[:40]} as its ends are.")
    return replace(trails.plane, crs=LONLAT).ground(lonlat)


def _from_plane(trails: Trails, xy: np.ndarray) -> np.ndarray:
    if np.abs(xy - trails.paths.xy[0]).max() > _FARTHEST * _size(trails.paths.xy):
        raise TrailscopeError(f"Some of its points lie over {_FARTHEST} times as far away as the input is wide.")
    return trails.plane.grounded(Paths(xy, np.array([0, len(xy)]))).xy


def _scaled(
    to_ground: Callable[[np.ndarray], np.ndarray], ends: np.ndarray, wanted: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """`to_ground`, after the scaling and the shift that lay the box of `ends` on that of `wanted`."""
    scale = _size(wanted) / _size(ends)
    return lambda xy: to_ground((xy - _middle(ends)) * scale + _middle(wanted))


def _covers(meaning: _Meaning, points: np.ndarray, wanted: np.ndarray) -> bool:
    """Whether the points lie about where the input does, and are not a speck in it."""
    try:
        found = meaning.to_ground(points)
    except TrailscopeError:
        return False
    size = _size(wanted)
    return bool(size / 100 < _size(found) < 3 * size and np.linalg.norm(_middle(found) - _middle(wanted)) < size)


def _box(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = points.reshape(-1, points.shape[-1])
    return rows.min(axis=0), rows.max(axis=0)


def _size(points: np.ndarray) -> float:
    low, high = _box(points)
    return float(np.linalg.norm(high - low)) or 1.0


def _middle(points: np.ndarray) -> np.ndarray:
    return np.asarray(np.mean(_box(points), axis=0))


def _another_crs(points: np.ndarray, trails: Trails, cause: str) -> str:
    def span(points: np.ndarray) -> str:
        return " to ".join(f"({x:.7g}, {y:.7g})" for x, y in _box(points))

    crs = (trails.plane.crs or "planar")[:40]
    return (
        f"{cause}: it runs from {span(points)}, and the input ({crs}) from {span(trails.end_coords)}. "
        "Give it in the input's coordinates."
    )
