"""Trails as the points, lines and multi-lines of GIS formats, cut where they cross longitude 180."""

from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from trailscope.model.paths import Paths, offsets_of
from trailscope.model.plane import unwrap
from trailscope.write.tables import json_text

POINT, LINE, MULTILINE = 1, 2, 5
TYPE_NAMES = {POINT: "Point", LINE: "LineString", MULTILINE: "MultiLineString"}


@dataclass(frozen=True, eq=False)
class GisShapes:
    """Trail `i` consists of the `parts` from `offsets[i]` up to `offsets[i + 1]`."""

    parts: Paths
    offsets: np.ndarray

    @classmethod
    def uncut(cls, paths: Paths) -> "GisShapes":
        return cls(paths, np.arange(len(paths) + 1))

    @classmethod
    def cut(cls, lonlat: Paths) -> "GisShapes":
        """Longitudes within ±180. A step across that line ends one part on it and starts the next on its other side."""
        lon, lat = lonlat.xy.T
        if not len(lon) or (lon.max() - lon.min() <= 180 and lon.min() >= -180 and lon.max() <= 180):
            return cls.uncut(lonlat)
        owners = lonlat.owners
        lon = _sided(np.where(np.abs(lon) > 180, unwrap(lon, 0), lon), lonlat.offsets, owners)
        after = np.flatnonzero((np.abs(np.diff(lon)) > 180) & (np.diff(owners) == 0)) + 1
        edge = np.copysign(180, lon[after - 1])
        near, far = np.abs(edge - lon[after - 1]), np.abs(edge + lon[after])
        meet = lat[after - 1] + near / (near + far) * (lat[after] - lat[after - 1])
        added = np.column_stack([edge, meet, -edge, meet]).reshape(-1, 2)
        xy = np.insert(np.column_stack([lon, lat]), np.repeat(after, 2), added, axis=0)
        cuts_before = offsets_of(np.bincount(owners[after], minlength=len(lonlat)))
        starts = np.concatenate([lonlat.offsets + 2 * cuts_before, after + 2 * np.arange(len(after)) + 1])
        return cls(Paths(xy, np.sort(starts)), np.arange(len(lonlat) + 1) + cuts_before)

    @property
    def is_cut(self) -> bool:
        return len(self.parts) >= len(self.offsets)

    def types(self) -> np.ndarray:
        """Each trail's geometry type, as its WKB code."""
        single = self.parts.counts[self.offsets[:-1]] == 1
        return np.where(single, POINT, np.where(np.diff(self.offsets) > 1, MULTILINE, LINE))

    def wkb(self, types: np.ndarray) -> pa.Array:
        """Well-known binary, laid out in one buffer: far quicker than a shapely object for each of many short edges."""
        point = np.repeat(types == POINT, np.diff(self.offsets))
        multi = np.flatnonzero(types == MULTILINE)
        counts = self.parts.counts
        # Each part has a slot for the header of a multi-line, and then its own: byte order, type and count.
        heads = np.zeros((len(counts), 2), [("order", "u1"), ("type", "<u4"), ("count", "<u4")])
        heads["order"] = 1
        heads["type"][:, 0], heads["type"][:, 1] = MULTILINE, np.where(point, POINT, LINE)
        heads["count"][self.offsets[multi], 0], heads["count"][:, 1] = np.diff(self.offsets)[multi], counts
        used = np.ones((len(counts), 18), bool)
        used[:, :9], used[self.offsets[multi], :9], used[point, 14:] = False, True, False

        sizes = np.column_stack([used.sum(axis=1), 16 * counts]).ravel()
        is_head = np.repeat(np.tile([True, False], len(counts)), sizes)
        data = np.empty(len(is_head), np.uint8)
        data[is_head] = heads.view(np.uint8)[used]
        data[~is_head] = self.parts.xy.astype("<f8", copy=False).ravel().view(np.uint8)
        ends = offsets_of(sizes)[2 * self.offsets]
        return pa.Array.from_buffers(pa.large_binary(), len(types), [None, pa.py_buffer(ends), pa.py_buffer(data)])

    def geojson(self) -> pl.Series:
        """Each trail's GeoJSON geometry."""
        xy = self.parts.xy
        positions = listed(pl.Series(xy.ravel()), np.arange(len(xy) + 1) * 2)
        lines = listed(positions, self.parts.offsets)
        types, texts, places = self.types(), [], []
        for code, name in TYPE_NAMES.items():
            chosen = np.flatnonzero(types == code)
            first = self.offsets[chosen]
            if code == POINT:
                coordinates = positions.gather(self.parts.offsets[first])
            else:
                coordinates = lines.gather(first) if code == LINE else listed(lines, self.offsets).gather(chosen)
            texts.append(f'{{"type":"{name}","coordinates":' + json_text(coordinates) + "}")
            places.append(chosen)
        return pl.concat(texts).gather(np.argsort(np.concatenate(places), kind="stable"))


def listed(values: pl.Series, offsets: np.ndarray) -> pl.Series:
    """A list for each run of values between two offsets."""
    return pl.Series(values.name, pa.LargeListArray.from_arrays(offsets, values.rechunk().to_arrow()))


def _sided(lon: np.ndarray, offsets: np.ndarray, owners: np.ndarray) -> np.ndarray:
    """Vertices exactly on ±180 take the side of the trail's vertex before, or else after: no part is left empty."""
    on, off = np.flatnonzero(np.abs(lon) == 180), np.flatnonzero(np.abs(lon) != 180)
    if not len(on):
        return lon
    place = np.searchsorted(off, on)
    before, after = np.append(-1, off)[place], np.append(off, len(lon))[place]
    first, end = offsets[owners[on]], offsets[owners[on] + 1]
    lon[on] = np.copysign(180, lon[np.where(before >= first, before, np.where(after < end, after, first))])
    return lon
