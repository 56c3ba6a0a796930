import numpy as np
import pytest
from pyproj import Transformer

from trailscope.model import lambert
from trailscope.model.plane import LONLAT, Plane


@pytest.mark.parametrize(("lon0", "lat0"), [(-74.05, 40.6), (0, 0), (179.9, -45), (15, 78.2), (-120, -89)])
def test_points_fall_where_proj_puts_them(lon0, lat0):
    rng = np.random.default_rng(0)
    lonlat = np.column_stack([rng.uniform(-360, 360, 60_000), rng.uniform(-88, 88, 60_000)])
    lonlat[:1000] = np.array([lon0, lat0]) + rng.normal(0, 0.05, (1000, 2))
    proj = Transformer.from_crs(LONLAT, f"+proj=laea +lat_0={lat0} +lon_0={lon0} +ellps=WGS84", always_xy=True)
    expected = np.column_stack(proj.transform(*lonlat.T))
    near = np.hypot(*expected.T) < 1e7
    found = lambert.projected(lonlat, lon0, lat0)
    assert abs(found - expected)[near].max() < (1e-6 if abs(lat0) < 80 else 1e-4)
    assert abs(found - expected).max() < 0.1


def test_the_antipode_and_places_off_the_earth_are_not_finite():
    lost = np.array([[-170, -50], [10, 91], [np.inf, 0], [0, np.nan]])
    assert not np.isfinite(lambert.projected(lost, 10.0, 50.0)).any()
    assert np.isfinite(lambert.projected(np.array([[0, 90], [0, -90]]), 10.0, 50.0)).all()


@pytest.mark.parametrize("lat", [40, 90])
def test_a_plane_gives_back_what_it_was_given(lat):
    lonlat = np.array([[10, lat - 0.0001], [10.3, lat - 0.0002]])
    plane = Plane.around(lonlat, LONLAT)
    np.testing.assert_allclose(plane.inverse(plane.forward(lonlat)), lonlat, atol=1e-5)
