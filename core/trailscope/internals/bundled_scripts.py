"""The scripts inside pydeck's and Plotly's wheels.

Our scripts use private parts of these too: Plotly's 3D scene, in `web/star/plotly-private.js` alone, and deck.gl's
`_pathType` and `zoomX`. `web/page/dashboard.css` selects on Streamlit's `data-testid`.
"""

from importlib.util import find_spec
from pathlib import Path


def package_folder(package: str) -> Path:
    """Found without importing the package."""
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent


def deck_bundle() -> Path:
    return package_folder("pydeck") / "nbextension" / "static" / "index.js"


def plotly_bundle() -> Path:
    return package_folder("plotly") / "package_data" / "plotly.min.js"
