"""A plain function from trails to trails, run as a bundler. Whatever it does to its input or raises stays with it."""

import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from trailscope import log, work
from trailscope.errors import TrailscopeError
from trailscope.methods.bundler import Bundling
from trailscope.methods.own.fitting import fitted
from trailscope.model.drawing import drawing_of
from trailscope.model.paths import Paths
from trailscope.model.trails import Trails

_OURS = PurePath(__file__).parents[2]


def run(function: Callable[[Trails], Any], trails: Trails) -> tuple[Bundling, float]:
    """Its result, checked, and the seconds that the function itself took."""
    given = _copy_of(trails)
    start = work.clock()
    try:
        returned = function(given)
        if isinstance(returned, Iterator):
            returned = list(returned)
    except TrailscopeError:
        raise
    except (Exception, SystemExit) as error:
        log.unexpected("A bundler of the user's raised.", error)
        raise TrailscopeError(f"It raised {described(error)}.") from error
    seconds = max(work.clock() - start, 0.0)
    if returned is None:
        raise TrailscopeError("It returned None. Return the trails, as an array of (x, y) rows for each.")
    if returned is given and not np.array_equal(given.paths.xy, trails.paths.xy):
        returned = given.paths  # changed in place, which `coords` knows nothing of
    try:
        drawing = drawing_of(returned)
    except TrailscopeError:
        raise
    except Exception as error:
        raise TrailscopeError(f"What it returned cannot be read as lines: {described(error)}.") from error
    if (count := len(drawing.lines)) != len(trails):
        cause = f"{len(trails) - count:,} missing" if count < len(trails) else f"{count - len(trails):,} too many"
        raise TrailscopeError(f"It returned {count:,} trails for the input's {len(trails):,}: {cause}.")
    return fitted(drawing, trails), seconds


def described(error: BaseException) -> str:
    """The kind of error, its text, and the last line of the user's own file that led to it."""
    text = " ".join(str(error).split())[:200].rstrip(".")
    said = f"{type(error).__name__}: {text}" if text else type(error).__name__
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [
        each for each in frames if _OURS not in PurePath(each.filename).parents and "importlib" not in each.filename
    ]
    if not theirs:
        return said
    last = [each for each in theirs if each.filename == theirs[0].filename][-1]
    return f"{said} ({PurePath(last.filename).name}, line {last.lineno})"


def _copy_of(trails: Trails) -> Trails:
    """With arrays and frames of its own. `paths` is made beforehand, so that its cost is not the function's."""
    graph = trails.graph and replace(
        trails.graph,
        nodes=trails.graph.nodes.clone(),
        coords=trails.graph.coords.copy(),
        source=trails.graph.source.copy(),
        target=trails.graph.target.copy(),
    )
    copy = replace(
        trails,
        geometry=Paths(trails.coords.copy(), trails.offsets.copy()),
        anchors=None,
        table=trails.table.clone(),
        points=trails.points.clone(),
        roles=dict(trails.roles),
        graph=graph,
    )
    vars(copy)["paths"] = Paths(trails.paths.xy.copy(), copy.offsets)
    return copy
