"""The web application: Streamlit, plus the scripts that the browser components load."""

import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Route

from trailscope import log
from trailscope.dashboard.app import warm_up
from trailscope.resources import APP_ROOT, WEB, deck_bundle, plotly_bundle

HERE = Path(__file__).parent
SHELL = HERE / "shell.py"


def _serving(path: Path) -> Callable[[Request], FileResponse]:
    kind = {".js": "text/javascript", ".webp": "image/webp"}[path.suffix]
    return lambda _: FileResponse(path, media_type=kind, headers={"Cache-Control": "max-age=600"})


def routes() -> list[BaseRoute]:
    """A fixed list of files, so that no request names a path."""
    files = {"deck.js": deck_bundle(), "plotly.js": plotly_bundle(), "map.js": WEB / "map.js"}
    files |= {path.relative_to(HERE).as_posix(): path for path in HERE.glob("*/*.js")}
    files |= {f"pictures/{path.name}": path for path in APP_ROOT.glob("data/pictures/*.webp")}
    prefix = "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), "trailscope-assets"]))
    return [Route(f"/{prefix}/{name}", _serving(path)) for name, path in files.items()]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    warm_up.start()
    with log.sent_to(logging.StreamHandler()):
        yield
