"""What a film shows, and for how long."""

from typing import Literal

from trailscope.errors import TrailscopeError
from trailscope.limits import Limit
from trailscope.params import Params, param

Show = Literal["playback", "morph", "density", "direction"]

FRAMES = Limit("film_frames", 7_500, "frames in a film", "Shorten the duration, or lower fps.")


class FilmParams(Params):
    show: Show | None = param(
        None,
        "Show",
        "The traffic through time, the morph from input to bundles, the density through time, or dots that run along "
        "flows with no times. Automatic: the density of a density map, the morph of bundles with no times, or else "
        "the playback.",
        main=True,
    )
    duration: float = param(
        10.0, "Duration", "How long the film runs. It covers all the data's time.", unit="s", main=True, gt=0, le=1e6
    )
    fps: int = param(20, "Frame rate", "Frames a second.", ge=1, le=50)
    title: str | None = param(None, "Title", "The film's heading. Automatic: the name of the data and the method.")
    window: float | None = param(
        None,
        "Window",
        "For density, the span of time that each frame averages. Automatic: what passes in 0.6 s of film.",
        unit="h",
        gt=0,
        le=1e6,
    )

    @property
    def frames(self) -> int:
        return round(self.duration * self.fps)

    def check_length(self) -> None:
        FRAMES.check(self.frames)
        if self.frames < 2:
            raise TrailscopeError(
                f"{self.duration:g} s at {self.fps} frames a second is fewer than two frames. Lengthen the duration."
            )
