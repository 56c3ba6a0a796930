"""The browser component: both plots with axes to drag, the SI view, the similarity matrix, lens and lasso."""

import base64
import json
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import streamlit as st

from trailscope import web
from trailscope.api.star import Star
from trailscope.dashboard.star import form, lasso
from trailscope.dashboard.state import delivery
from trailscope.dashboard.state.session import visit
from trailscope.draw.colours import HIGHLIGHT
from trailscope.draw.star.plot import BULK, INSIDE, REACH, StarPlot
from trailscope.methods.star.params import StarParams
from trailscope.methods.star.projection import StarProjection
from trailscope.model.digest import digest_of

KEY = "star-plot"

_ROWS, _VALUES = 2_500, 1_000_000  # the most that are sent
_MATRIX = 200  # axes
_component = st.components.v2.component(
    "trailscope_star",
    js=web.script("star/component.js"),
    css=web.text("star/star.css"),
    isolate_styles=False,  # Plotly puts its styles in the document's head
)


@dataclass
class _LastAction:
    serial: int = 0


@dataclass
class _Fitted:
    key: str = ""
    """Stands for the 3D projection that was fitted last, and so is in the cache."""


def show_plots(flat: Star, params: StarParams) -> Star:
    """Show the 2D projection, then fit the 3D one with the same `params`, show it and return it."""
    star, fitted = flat.projection, visit().part(_Fitted)
    key = digest_of(*star.table.key, star.params.model_dump(exclude={"colour", "tips", "tips_3d", "off"}))
    message, first = _message(star) | {"serial": visit().part(_LastAction).serial}, _view(star)

    def encoded(second: dict[str, Any]) -> bytes:
        return json.dumps(message | {"views": [first, second]}, allow_nan=False).encode()

    def show(data: bytes, whole: bool) -> None:
        with delivery.picture(whole):
            _component(key=KEY, data=data, on_action_change=lambda: _hear(star))

    if fitted.key != key:
        show(encoded(_pending(star)), whole=False)
    solid = Star(flat.source, params.but(dims=3))
    if fitted.key == key:
        show(encoded(_view(solid.projection)), whole=True)
    else:
        delivery.complete(encoded(_view(solid.projection)))
    fitted.key = key
    return solid


def _packed(values: Any, dtype: type) -> dict[str, str]:
    return {"array": np.dtype(dtype).name, "base64": base64.b64encode(np.asarray(values, dtype).tobytes()).decode()}


def _message(flat: StarProjection) -> dict[str, Any]:
    table, params = flat.table, flat.params
    most = max(200, min(_ROWS, _VALUES // len(table.columns.values)))
    picture, order = StarPlot(flat, most), flat.layout.order[:_MATRIX]
    rows = picture.rows[np.random.default_rng(0).permutation(len(picture.rows))]  # classes of like size mingle
    sizes = np.append(table.classes.sizes, np.inf)[table.classes.codes[rows]]
    rows = rows[np.argsort(-np.floor(np.log10(sizes)), kind="stable")]  # rare ones on top, unlabelled rows beneath
    classes = zip(table.classes.names, picture.class_colours, table.classes.sizes.tolist(), strict=True)
    return {
        "columns": table.columns.names,
        "values": _packed(table.columns.values[:, rows], np.float32),
        "rows": _packed(rows, np.int32),
        "codes": _packed(table.classes.codes[rows], np.int32),
        "rgb": _packed(picture.colouring.rgb[np.searchsorted(picture.rows, rows)], np.uint8),
        "marked": _packed(table.marks.codes[rows] >= 0, np.uint8),
        "picked": _packed(np.isin(rows, lasso.picked(flat)), np.uint8),
        "classes": [{"name": name, "colour": colour, "size": size} for name, colour, size in classes],
        "means": _packed(picture.class_means, np.float64),
        "centre": picture.centre.tolist(),
        "axes": [
            {"name": name, "members": group, "on": name not in params.off}
            for name, group in zip(flat.names, flat.layout.groups, strict=True)
        ],
        "matrix": {
            "title": params.similarity.upper(),
            "order": order.tolist(),
            "values": _packed(flat.similarity[np.ix_(order, order)], np.float32),
        },
        "legend": asdict(picture.colouring.legend),
        "caption": picture.caption,
        "look": {"inside": INSIDE, "bulk": BULK, "reach": REACH, "highlight": HIGHLIGHT},
    }


def _view(star: StarProjection) -> dict[str, Any]:
    hand_set = star.params.hand_set()
    return {
        "key": digest_of(*star.key),
        "tips": star.adjusted.tips.tolist(),
        "byHand": [name in hand_set for name in star.names],
        "index": star.score and star.score.index,
        "unseen": star.unseen,
    }


def _pending(flat: StarProjection) -> dict[str, Any]:
    """Stands for the 3D view until that is fitted."""
    by_hand = flat.params.tips_3d
    tips = [by_hand.get(name, (*tip, 0)) for name, tip in zip(flat.names, flat.adjusted.tips.tolist(), strict=True)]
    unscored = {"key": "", "index": None, "unseen": None, "pending": True}
    return {"tips": tips, "byHand": [name in by_hand for name in flat.names], **unscored}


def _hear(star: StarProjection) -> None:
    """Each action carries the whole of what it changes, so one that is overtaken by the next loses nothing."""
    action = st.session_state[KEY].get("action") or {}
    visit().part(_LastAction).serial = action.get("serial", 0)
    if "picked" in action:
        lasso.pick(star, action["picked"])
    if "axes" in action:
        flat, solid = (dict(entries) for entries in action["axes"]["tips"])
        form.put(tips=flat, tips_3d=solid, off=action["axes"]["off"])
    if "groups" in action:
        form.put(groups=action["groups"])
