"""The box for drawings made elsewhere. Uploads are read as data: none is ever run, and no setting names a file."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

import streamlit as st

from trailscope.api.own import as_drawing
from trailscope.api.recipes import DrawingReference
from trailscope.dashboard.state import settings
from trailscope.dashboard.state.session import visit
from trailscope.dashboard.state.uploads import File
from trailscope.dashboard.widgets import upload
from trailscope.dashboard.widgets.text import escaped
from trailscope.errors import TrailscopeError
from trailscope.methods.registry import plugins
from trailscope.model.drawing import Drawing

_MOST = 4
_NAME_LENGTH = 40
_CODE = (".py", ".pyc", ".ipynb", ".r", ".js", ".whl")
_FORMATS = (
    "This data as another program drew it: a CSV of trail, x, y, any of our exports, the table of R's edgebundle, "
    "or a file of Graphviz or Tulip. Each gets a panel and a row."
)


@dataclass
class OwnDrawings:
    by_name: dict[str, Drawing] = field(default_factory=dict)
    expected: dict[str, DrawingReference] = field(default_factory=dict)
    """Those that the recipe which was opened last was made with."""


def control() -> dict[str, Drawing]:
    own = visit().part(OwnDrawings)
    upload.uploader("drawing-files", "Drawings made elsewhere", _FORMATS, _take)
    for name, wanted in list(own.expected.items()):
        at_hand = next((key for key, each in own.by_name.items() if each.file_digest == wanted.digest), None)
        if at_hand is None:
            st.warning(escaped(f"The recipe was made with the drawing {wanted.name}. Upload that for its row."))
        else:
            own.by_name[name] = own.by_name.pop(at_hand)
            del own.expected[name]
    for place, name in enumerate(own.by_name):
        label, key = escaped(f"Remove {name}"), f"drawing-remove-{place}"
        st.button(label, key, on_click=_remove, args=(name,), icon=":material/close:", type="tertiary")
    for fault in plugins().faults.values():
        st.caption(escaped(fault))
    if own.by_name:
        visit().shows_sample = False  # what follows from a drawing is private, also on a sample
    return dict(own.by_name)


def _remove(name: str) -> None:
    visit().part(OwnDrawings).by_name.pop(name, None)


def _take(files: tuple[File, ...]) -> None:
    """A drawing a file, but for the parts of a Shapefile. One replaces an earlier one of its name."""
    settings.notices().clear()
    drawings = visit().part(OwnDrawings).by_name
    shapefiles = {_stem(name) for name, _ in files if name.lower().endswith(".shp")}
    stems = [_stem(name) for name, _ in files]
    grouped: dict[str, list[File]] = {}
    for stem, file in zip(stems, files, strict=True):
        is_clear = stem in shapefiles or stems.count(stem) == 1
        grouped.setdefault(stem if is_clear else file[0], []).append(file)
    for name, parts in grouped.items():
        try:
            if parts[0][0].lower().endswith(_CODE):
                raise TrailscopeError("The dashboard never runs uploaded code. Upload the lines that it draws.")
            if name not in drawings and len(drawings) >= _MOST:
                raise TrailscopeError(f"The page shows at most {_MOST} drawings. Remove one first.")
            drawings[name] = as_drawing(parts)
        except TrailscopeError as error:
            settings.notify(f"{parts[0][0]} was not added. {error}")


def _stem(name: str) -> str:
    return PurePosixPath(name.removesuffix(".gz")).stem[:_NAME_LENGTH]
