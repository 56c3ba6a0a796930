"""A film as the output of a cell."""

import base64
from collections.abc import Callable

from trailscope import work
from trailscope.draw.sheet import Sheet
from trailscope.notebook.display import TEXT, MimeTypes, Output, in_terminal
from trailscope.write.picture_options import PictureOptions

GIF = "image/gif"

_SIZE = (800, 500)


def output(text: str, gif: Callable[[PictureOptions], bytes], include: MimeTypes, exclude: MimeTypes) -> Output:
    """A small GIF, which every front end plays."""
    if (include and GIF not in include) or GIF in (exclude or ()) or in_terminal():
        return {TEXT: text}, {}
    with work.watched_by(work.Watcher()):  # a progress bar would stay above the film
        film = gif(PictureOptions(sheet=Sheet.of(_SIZE)))
    return {GIF: base64.b64encode(film).decode(), TEXT: text}, {}
