"""`animate`: the playback, the morph or the density through time, as a film."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from trailscope import progress_bar
from trailscope.api.bundle import bundle
from trailscope.api.density import Density, check_ramp, density, restyled
from trailscope.api.generated.keywords import AnimateKeywords
from trailscope.api.in_parts import StoredTrails, is_for_parts
from trailscope.api.inputs import as_trails
from trailscope.api.lanes import usual_method
from trailscope.api.match import match
from trailscope.api.public import public
from trailscope.api.result import Result
from trailscope.api.trail_result import TrailResult
from trailscope.draw.film.density import check_for_film, density_film, span_of
from trailscope.draw.film.morph import check_morph, morph_film, morphing
from trailscope.draw.film.params import FilmParams, Show
from trailscope.draw.film.playback import haste_notes, playback_film
from trailscope.draw.film.stage import Draw, Setting
from trailscope.draw.map.colour_choices import recoloured
from trailscope.draw.map.layers import Panel, Scene, TrailLayer
from trailscope.draw.map.opening import opened
from trailscope.draw.play.playback import data_of, moving_layer, playback_of
from trailscope.draw.play.schedule import has_times, timed_schedule
from trailscope.errors import TrailscopeError
from trailscope.model.along import in_step
from trailscope.model.paths import Box
from trailscope.model.report import Report
from trailscope.model.trails import Trails
from trailscope.params import no_effect
from trailscope.samples import catalogue
from trailscope.write.files import Formats, names_kepler
from trailscope.write.film import kind_of, sheet_of, write_film
from trailscope.write.picture_options import Picture, PictureOptions, film_kinds
from trailscope.write.trails import kepler_format

_IN_MEMORY = "A film needs the tracks in memory. Read a selection of the files, and film that."


@dataclass(eq=False, repr=False)
class Film(Result):
    """A film, whose frames are drawn when it is saved as `.gif`, `.webp` or `.mp4`.

    `save` takes a picture's `colour`, `theme`, `size` and `frame`. The size is 1280 × 720 pixels unless given.
    Saved as `.kepler.json`, it is the trails that move, for kepler.gl to play.

    Examples
    --------
    >>> import trailscope as ts
    >>> film = ts.animate("sample:harbour-hour", duration=6)
    >>> film.params.show, film.metrics["frames"]
    ('playback', 120)
    """

    _shown: Scene | Density
    _data: Trails
    _span: tuple[float, float] | None
    """The moments of the first and the last frame, if there is a clock."""
    params: FilmParams
    """As used: automatic values are filled in."""
    notes: tuple[str, ...] = ()
    _box: Box | None = None
    """The part of the world that a page has in view."""

    def __repr__(self) -> str:
        return f"<Film: {self.params.show}, {self.params.frames:,} frames in {self.params.duration:g} s>"

    @property
    def report(self) -> Report:
        return self._data.report

    @property
    def metrics(self) -> dict[str, Any]:
        params, span = self.params, self._span
        hours = span and (span[1] - span[0]) / 3600
        return {"frames": params.frames, "duration": params.frames / params.fps, "fps": params.fps, "hours": hours}

    def to_polars(self) -> pl.DataFrame:
        """A row a frame: its number `frame`, the `second` at which it shows, and the `time` on its clock, if any."""
        numbers = np.arange(self.params.frames)
        frames = pl.DataFrame({"frame": numbers, "second": numbers / self.params.fps})
        if self._span is None:
            return frames
        ticks = (np.linspace(*self._span, len(numbers)) * 1e6).round().astype(np.int64)
        return frames.with_columns(time=pl.Series(ticks).cast(pl.Datetime("us", "UTC")))

    def formats(self) -> Formats:
        films = {kind: Picture(partial(self._bytes, kind)) for kind in film_kinds()}
        layer = moving_layer(self._shown, self._shown.panels[-1]) if isinstance(self._shown, Scene) else None
        return {**films, **kepler_format(layer.trails if layer else self._data)}

    def _save(self, path: str | PathLike[str], options: PictureOptions) -> None:
        if names_kepler(path):
            super()._save(path, options)
            return
        kind_of(path)
        assert self.params.title is not None
        sample = catalogue.sample_behind(self._data)
        credit = f"Data: {sample.credit}." if sample else ""
        setting = Setting(self.params, self.params.title, credit, sheet_of(options.sheet), options.dark, self._box)
        write_film(path, self.params, self._staging(setting, options))

    def _staging(self, setting: Setting, options: PictureOptions) -> Callable[[], Draw]:
        shown, colour = self._shown, options.colour
        if isinstance(shown, Density):
            if colour is not None:
                check_ramp(shown.params, colour)
                shown = restyled(shown, ramp=colour)
            return partial(density_film, opened(shown.scene(), options.frame), setting, shown._fields)
        scene = opened(shown if colour is None else recoloured(shown, colour), options.frame)
        return partial(morph_film if self.params.show == "morph" else playback_film, scene, setting)

    @progress_bar.shown("Drawing the film")
    def _bytes(self, kind: str, options: PictureOptions) -> bytes:
        with tempfile.TemporaryDirectory(prefix="trailscope-") as folder:
            path = Path(folder, f"film.{kind}")
            self._save(path, options)
            return path.read_bytes()

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        from trailscope.notebook.film import output

        return output(repr(self), partial(self._bytes, "gif"), include, exclude)


@public("Preparing the film", AnimateKeywords)
def animate(data: Any, method: str | None = None, *, roads: Any = None, **parameters: Any) -> Film:
    """Make a film of the traffic, of the morph from input to bundles, or of the density through time.

    The film covers all the data's time, so select the hours first for a slower one. Nothing is drawn until it is saved.
    Any keyword that is not listed here goes to `method`; or, without one, to `density` if that is shown.

    Parameters
    ----------
    data
        Anything that `read` takes or gives; or a result, which is filmed as its picture shows it.
    method : str, optional
        A bundler, or "match", that raw data goes through first. A morph takes "fdeb" for tracks and otherwise "kdeeb".
    roads : optional
        A road network for `method`, in any form that `read` takes or gives.

    Returns
    -------
    Film
        Save it as `.gif`, `.webp` or `.mp4`. MP4 needs the extra `video`.

    Examples
    --------
    >>> import trailscope as ts
    >>> film = ts.animate("sample:harbour-hour", duration=1, fps=5)
    >>> film.save("harbour.gif", size=640)
    >>> film
    <Film: playback, 5 frames in 1 s>
    """
    params = FilmParams.of(**{name: parameters.pop(name) for name in FilmParams.model_fields if name in parameters})
    params.check_length()
    if is_for_parts(data, None) or isinstance(data, StoredTrails):
        raise TrailscopeError(_IN_MEMORY)
    if isinstance(data, Result) and (method is not None or roads is not None):
        raise TrailscopeError("This is a result already. Leave out method and roads.")
    if not isinstance(data, Result):
        data = as_trails(data)
        if method is None and (roads is not None or params.show == "morph"):
            method = usual_method(data, roads is not None and params.show != "morph")
        if method is not None:
            check_times(data, params.show or ("playback" if has_times(data) or method == "match" else "morph"))
            data = (
                match(data, roads, **parameters)
                if method == "match"
                else bundle(data, method, roads=roads, **parameters)
            )
            parameters = {}
    if params.show == "density" and isinstance(data, Trails | TrailResult):
        check_times(data if isinstance(data, Trails) else data.source, "density")
        return film_of(density_along(as_trails(data), **parameters), params)
    FilmParams.of(**parameters)
    if isinstance(data, Trails):
        return film_of(Scene([Panel("", [TrailLayer(data)])], data), params)
    if not hasattr(data, "scene"):
        raise TrailscopeError("This result has no map, so there is nothing to film.")
    film = film_of(data if isinstance(data, Density) else data.scene(), params)
    return replace(film, notes=(*data.method_notes, *film.method_notes))


def film_of(shown: Scene | Density, params: FilmParams, box: Box | None = None) -> Film:
    """The film of a scene or of a density map."""
    scene = shown.scene() if isinstance(shown, Density) else shown
    data = data_of(scene)
    if data is None:
        raise TrailscopeError(_IN_MEMORY)
    untimed: Show = "morph" if any(map(morphing, scene.panels)) else "playback"
    show = params.show or ("density" if isinstance(shown, Density) else "playback" if has_times(data) else untimed)
    check_times(data, show)
    span, notes = None, list[str]()
    if show == "density":
        shown = shown if isinstance(shown, Density) else density_along(data)
        check_for_film(shown.params)
        scene, span = shown.scene(), span_of(shown._fields)
    elif show == "morph":
        check_morph(scene)
    else:
        played = playback_of(scene)
        span = (played.start, played.end) if played.timed else None
        notes += [*played.notes, *haste_notes(played, params.duration)]
    if params.window and show != "density":
        notes.append(no_effect("window", "only a film of the density has one"))
    params = params.but(show=show, title=_title(data, scene, show) if params.title is None else params.title)
    return Film(shown if show == "density" else scene, data, span, params, tuple(notes), box)


def check_times(data: Trails, show: Show) -> None:
    """Whether the data's times suit this kind of film. It is quick, and goes before any long work."""
    if show == "morph":
        return
    if show == "direction":
        if has_times(data) or data.kind == "tracks":
            raise TrailscopeError("Dots show direction only on trips and graphs with no times. Set show to playback.")
    elif has_times(data):
        timed_schedule(data)
    else:
        others = "morph" if data.kind == "tracks" else "morph or direction"
        raise TrailscopeError(
            f"The data has no times, so there is nothing to play. Name its time column, or set show to {others}."
        )


def density_along(trails: Trails, **parameters: Any) -> Density:
    """Of the trails as they are played: along bundles, and from a trip's start to its end."""
    played = in_step(trails)
    is_timed = "time" in played.points.columns and not played.points["time"].has_nulls()
    return density(played if is_timed else trails, **parameters)


def _title(data: Trails, scene: Scene, show: Show) -> str:
    sample, files = catalogue.sample_behind(data), [Path(each).name for each in data.report.files]
    source = sample.title if sample else files[0] if len(files) == 1 else f"{len(files):,} files" if files else ""
    panels = [panel for panel in scene.panels if show != "morph" or morphing(panel)]
    name = panels[0].title if len(panels) == 1 else ""
    return " · ".join(filter(None, [source, name])) or show.capitalize()
