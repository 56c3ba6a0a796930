import numpy as np
import shapely

from trailscope.draw.map.land import land
from trailscope.samples.port import port_day


def test_a_seeded_day_on_open_water():
    port = port_day()
    assert port.digest == port_day().digest != port_day(seed=1).digest
    assert np.ptp(port.seconds()) == 86_400
    assert port.table["type"].n_unique() == 7
    coast = shapely.multipolygons(land(*port.bounds()).shapes())
    assert not shapely.contains_xy(coast, *port.lonlat.T).any()
