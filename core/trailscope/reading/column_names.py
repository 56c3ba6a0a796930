"""The names that people give their columns. Earlier spellings of a role win over later ones."""

import re
import unicodedata
from functools import lru_cache

_LON = """longitude lon lng long locationlong decimallongitude longitud lengtegraad langengrad laengengrad
    经度 經度 経度 경도 долгота"""
_LAT = "latitude lat locationlat decimallatitude latitud breedtegraad breitengrad 纬度 緯度 위도 широта"
_X = "x easting xcoord xcoordinate coordx posx xpos positionx pointx utmx utmeasting"
_Y = "y northing ycoord ycoordinate coordy posy ypos positiony pointy utmy utmnorthing"
_STARTS = "start pickup origin orig from source src begin departure dep pu home o s 起点 上车"
_ENDS = "end dropoff destination dest dst to target tgt finish arrival arr stop do work d e 终点 下车"


def _ends(sides: str, axes: str, number: str) -> str:
    """Every way to name one coordinate of one end of a trip."""
    places = ("", "station", "location", "centroid", "point", "airport")
    before = [f"{side}{place}{axis}" for side in sides.split() for place in places for axis in axes.split()]
    after = [f"{axis}{side}" for side in [*sides.split(), *number.split()] for axis in axes.split()]
    return " ".join(before + after)


_SPELLINGS = {
    "id": """mmsi individuallocalidentifier tripid trackid trajectoryid trajid tid voyageid flightid rideid journeyid
        icao24 vesselid shipid vehicleid taxiid truckid busid carid animalid birdid individualid taglocalidentifier
        tagid deviceid objectid userid uid personid agentid driverid entityid stormid sid ssvid
        车牌号 车牌 车辆id 车辆编号 船舶id 编号 id track trajectory trip voyage flight vessel ship vehicle taxi truck
        animal individual device user trail imo hex callsign identifier edgeid linkid osmid""",
    "time": """basedatetime timestamp datetime timestamputc datetimeutc time timeutc utc 时间 時間 日時 定位时间 gps时间
        pickupdatetime tpeppickupdatetime lpeppickupdatetime trippickupdatetime startedat starttime departuretime
        tripstarttimestamp recordedat gpstime fixtime positiontime isotime epoch unixtime ts t zeit uhrzeit zeitstempel
        heure hora время timeofday seconds frame""",
    "date": "date dateutc startdate 日期 日付 datum fecha дата day",
    "lon": _LON,
    "lat": _LAT,
    "x": _X,
    "y": _Y,
    "start_lon": _ends(_STARTS, _LON, "1"),
    "start_lat": _ends(_STARTS, _LAT, "1"),
    "end_lon": _ends(_ENDS, _LON, "2"),
    "end_lat": _ends(_ENDS, _LAT, "2"),
    "start_x": _ends(_STARTS, "x easting", "1"),
    "start_y": _ends(_STARTS, "y northing", "1"),
    "end_x": _ends(_ENDS, "x easting", "2"),
    "end_y": _ends(_ENDS, "y northing", "2"),
    "geometry": "geometry geom thegeom wkt wkb wktgeom geometrywkt polyline linestring coordinates shape path",
    "source": """source origin from src orig sourceid originid fromid fromnode fromnodeid sourcenode anode u node1
        pulocationid startstationid startnode sourceairport originairport start 起点""",
    "target": """target destination dest to dst targetid destinationid destid toid tonode tonodeid targetnode bnode v
        node2 dolocationid endstationid endnode destinationairport destairport end 终点""",
    "weight": "weight count flow flows trips volume value magnitude flights migrants 权重 流量",
    "speed": "sog speed speedoverground groundspeed velocity gpsspeed spd 速度 航速 对地航速 geschwindigkeit vitesse",
    "heading": "cog course courseoverground heading trueheading bearing truetrack direction 航向 对地航向 方向 船首向",
    "type": "vesseltype shiptype shipandcargotype vehicletype type individualtaxoncanonicalname species 船舶类型 类型",
    "status": "navigationalstatus navigationstatus navstatus status state 航行状态 状态",
    "length": "length shiplength vessellength loa 船长",
    "width": "width beam breadth shipwidth vesselwidth 船宽",
    "name": "vesselname shipname name label title tooltip stationname zone 船名 名称",
    "order": "shapeptsequence pointorder sequence seq order vertexindex",
    "trail": "trail",
    "visible": "visible",
    "road_class": "roadclass highway fclass linktype roadtype functionalclass",
    "oneway": "oneway",
    "speed_limit": "speedlimit maxspeed speedkph",
    **dict.fromkeys(("lat_lon", "lon_lat", "start_lat_lon", "end_lat_lon", "start_lon_lat", "end_lon_lat"), ""),
}
_NODE_ID = "id nodeid node locationid stationid zoneid stopid osmid iata code key"
_HINTS = {
    "time": "time timestamp datetime date epoch unix utc clock ts zeit tid tijd temps tiempo czas aika",
    "other time": "eta etd birth created updated modified uploaded",
    "place": "position pos location loc coordinate coord point geo gps latlon latlng latlong lonlat lnglat lat",
    "count": """count cnt n num total all sum flow trip passenger pax people person commuter migrant traveller traveler
        worker job rider ride journey visit movement volume weight freq frequency qty quantity tonne ton teu""",
    "code": "id code key no nr number index idx fid zip fips type class category flag year month day hour week weekday",
    "measure": """price cost fare fee tip toll revenue sale profit open close high low score rate ratio percent pct age
        temp temperature humidity pressure voltage current power energy mass height depth altitude alt elevation ele
        speed velocity vel acc accel acceleration gyro mag force distance dist duration length width area heading course
        bearing accuracy error std mean avg min max minute second km mile""",
}
"""Words that say what kind of thing a column holds, wherever they stand in its name."""
_AXIS_PARTS = {
    "lon": r"longitud[eo]?|long|lng|lon|经度|經度|経度|경도|долгота",
    "lat": r"latitud[eo]?|lat|纬度|緯度|위도|широта",
}
_EXTENTS = {
    "lon": r"lengd|l(a|ae|æ)ng[de]|lengte|długos|dlugos|pituus|delka|dlzka|hosszus|boylam|garums|ilguma|μηκος",
    "lat": r"bredd|breidd|breit|breed|szerokos|leveys|sirka|szeless|enlem|platum|πλατος",
}
"""Many languages call longitude and latitude by their words for length and width."""

ROLES = tuple(_SPELLINGS)
NODE_ROLES = ("id", "lon", "lat", "x", "y", "name", "geometry")
RANKS = {role: {word: at for at, word in enumerate(dict.fromkeys(words.split()))} for role, words in _SPELLINGS.items()}
NODE_IDS = _NODE_ID.split()

_KNOWN = {word for ranks in RANKS.values() for word in ranks if len(word) > 1 or word in "xyt"} | set(NODE_IDS)
_BRACKETS = re.compile(r"[(\[（【].*?[)\]）】]")
_UNIT = re.compile(r"[\s_.-](deg|degrees?|dd|wgs84|m|kn|kts?|knots|kmh|kph|mph|mps|ms|s)$")
_SPEED_UNITS = {
    "kn": r"\b(kn|kts?|knots?)\b|节|^sog\b",
    "km/h": r"km ?/? ?h|kph|公里|千米",
    "mph": r"mph",
    "m/s": r"\bm ?/? ?s\b|mps",
}


@lru_cache(maxsize=8192)
def keys(name: str) -> tuple[str, str]:
    """A name without case, accents and punctuation: whole, and without its unit."""
    plain = unicodedata.normalize("NFKD", name[:100].casefold())
    plain = unicodedata.normalize("NFC", re.sub(r"[\u0300-\u036f]", "", plain))
    bare = _UNIT.sub("", _BRACKETS.sub("", plain).strip())
    return re.sub(r"[\W_]", "", plain), re.sub(r"[\W_]", "", bare)


def words(name: str) -> list[str]:
    """The words of a name, whether they are set apart by punctuation or by capitals."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def is_known(name: str) -> bool:
    return not _KNOWN.isdisjoint(keys(name))


def named_for(role: str, names: list[str]) -> list[str]:
    """The names that spell `role`, the best first."""
    ranks = RANKS[role]
    found = {name: min(known) for name in names if (known := [ranks[key] for key in keys(name) if key in ranks])}
    return sorted(found, key=found.__getitem__)


@lru_cache(maxsize=8192)
def has_word(name: str, kind: str) -> bool:
    """Whether a word of the name, or its singular, is among the hints of that kind."""
    found = [word.rstrip("0123456789") for word in words(name[:100])]
    return not {*found, *(word.removesuffix("s") for word in found)}.isdisjoint(_HINTS[kind].split())


def axis_in(name: str) -> tuple[str, str] | None:
    """The axis that is part of a name, and the rest of that name."""
    parts = words(_BRACKETS.sub("", name[:100]))
    for axis in ("lon", "lat", "x", "y"):
        if any(word in RANKS[axis] for word in parts):
            return axis, "".join(word for word in parts if word not in RANKS[axis])
    for axis, spelling in _AXIS_PARTS.items():
        if found := re.search(rf"({spelling})(?=e?\d*$)|^({spelling})", key := keys(name)[1]):
            return axis, key[: found.start()] + key[found.end() :]
    return None


def extent_in(name: str) -> str | None:
    """The axis for a name that means either that or a size."""
    return next((axis for axis, stem in _EXTENTS.items() if re.search(stem, keys(name)[1])), None)


def side_in(name: str) -> str | None:
    """The end of a trip that a word of the name stands for."""
    parts = set(words(name[:100]))
    starts = not parts.isdisjoint([*_STARTS.split(), "residence"])
    ends = not parts.isdisjoint([*_ENDS.split(), "workplace"])
    return None if starts == ends else "start" if starts else "end"


def speed_unit_in(name: str) -> str | None:
    text = name.casefold().replace("_", " ")
    stated = [unit for unit, pattern in _SPEED_UNITS.items() if re.search(pattern, text)]
    return stated[-1] if stated else None
