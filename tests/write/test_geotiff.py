import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import trailscope as ts
from tests.methods.density.reference import fleet, presence, tracks
from trailscope.api.density import open_density, restyled
from trailscope.draw.map.view import View
from trailscope.draw.map.world import box_of


def tif(result):
    return result.formats()["tif"]()


@pytest.mark.parametrize("place", [(4, 52), (-179.99, -70)])
def test_another_reader_finds_a_moored_ship_where_it_lies(tmp_path, place):
    trails = tracks(
        [(*place, 0), (*place, 600)], [(place[0] + 0.1, place[1], 0), (place[0], place[1] + 0.1, 300)], crs="EPSG:4326"
    )
    ts.density(trails, 500, 50).save(tmp_path / "field.tif")
    with rasterio.open(tmp_path / "field.tif") as file:
        values = file.read(1)
        peak = file.xy(*np.unravel_index(values.argmax(), values.shape))
        assert Transformer.from_crs(file.crs, "EPSG:4326", always_xy=True).transform(*peak) == pytest.approx(
            place, abs=1e-3
        )
        assert values.sum() * file.res[0] * file.res[1] / 1e6 == pytest.approx(presence(trails), rel=1e-4)
        assert (file.count, file.units) == (1, ("objects per km²",))


@pytest.mark.parametrize("options", [{}, {"preset": "stops"}, {"composition": "direction"}, {"preset": "anomalies"}])
def test_a_stored_field_gives_the_same_picture(options):
    result = ts.density(fleet(), 300, 50, **options)
    stored = open_density(tif(result))
    view = View.fitted(box_of(result.scene().fit), 300, 300)
    assert stored.params == result.params
    assert np.array_equal(stored.values, result.values)
    assert np.array_equal(stored.layer().paint(view)[0], result.layer().paint(view)[0])


def test_a_planar_field_is_stored_without_a_crs_and_can_be_restyled():
    stored = open_density(tif(ts.density(tracks([(0, 0, 0), (9, 9, 9)]), 1, 0.25)))
    assert (stored.crs, stored.unit) == (None, "objects per unit²")
    assert restyled(stored, ramp="blues").params.ramp == "blues"
    with pytest.raises(ts.TrailscopeError, match="no directions"):
        restyled(stored, composition="direction")


def test_other_files_are_refused_plainly(tmp_path, monkeypatch):
    ours = tif(ts.density(fleet(), 300, 50))
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 4, 0, -1, 52)}
    with rasterio.open(tmp_path / "other.tif", "w", "GTiff", 2, 2, 1, dtype="uint8", **place):
        pass
    refusals = {
        b"": "not a GeoTIFF",
        b'<VRTDataset rasterXSize="1" rasterYSize="1"/>': "not a GeoTIFF",
        ours[:40]: "damaged",
        (tmp_path / "other.tif").read_bytes(): "not written by Trailscope",
        ours.replace(b"triweight", b"triweighz"): "has been changed",
        ours.replace(b": 2, ", b": 9, ", 1): "newer Trailscope",
    }
    for content, message in refusals.items():
        with pytest.raises(ts.TrailscopeError, match=message):
            open_density(content)
    for variable in ("TRAILSCOPE_MAX_GRID_CELLS", "TRAILSCOPE_MAX_GEOTIFF_BYTES"):
        monkeypatch.setenv(variable, "100")
        with pytest.raises(ts.TrailscopeError, match=variable):
            open_density(ours)
