"""The web application: Streamlit, plus the scripts that the browser components load."""

import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import BaseRoute, Route

from trailscope import log, web
from trailscope.dashboard.app import warm_up
from trailscope.internals.bundled_scripts import deck_bundle, plotly_bundle
from trailscope.internals.streamlit_parts import skip_search_for_components
from trailscope.resources import APP_ROOT

HERE = Path(__file__).parent
SHELL = HERE / "shell.py"

skip_search_for_components()  # before Streamlit makes its runtime, which is before `lifespan`


def _serving(source: Path | str) -> Callable[[Request], Response]:
    """A file, or the text of a script."""
    headers = {"Cache-Control": "max-age=600"}
    if isinstance(source, str):
        return lambda _: Response(source, media_type="text/javascript", headers=headers)
    kind = {".js": "text/javascript", ".webp": "image/webp"}[source.suffix]
    return lambda _: FileResponse(source, media_type=kind, headers=headers)


def routes() -> list[BaseRoute]:
    """A fixed list of files, so that no request names a path."""
    files: dict[str, Path | str] = {"deck.js": deck_bundle(), "plotly.js": plotly_bundle()}
    files |= {"map.js": web.script("map/view.js"), "star.js": web.script("star/view.js")}
    files |= {f"pictures/{path.name}": path for path in APP_ROOT.glob("data/pictures/*.webp")}
    prefix = "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), "trailscope-assets"]))
    return [Route(f"/{prefix}/{name}", _serving(source)) for name, source in files.items()]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    with log.sent_to(logging.StreamHandler()), warm_up.running():
        yield
