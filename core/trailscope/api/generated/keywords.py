"""The names and keywords that the functions take, for editors and type checkers.

Written by `make docs` from the declared parameters; do not edit.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from trailscope.params import Params

SampleName = Literal[
    "harbour-week",
    "harbour-hour",
    "coastal-day",
    "us-flights",
    "coquimbo",
    "grid-city",
    "port-day",
    "mine-trucks",
    "world-flights",
]
SampleRoadsName = Literal["coquimbo-roads", "grid-city-roads"]
BundlerName = Literal["fdeb", "affinity", "kdeeb", "raeb", "edge-path", "hcp", "hcpp", "s-epb", "winding-roads"]

ReadKind = Literal["tracks", "trips", "graph", "roads", "table"]

SimplifyAvoid = Literal["auto", "land", "none"]

StarDims = Literal[2, 3]

StarFit = Literal["none", "fisher", "lda", "pairs", "silhouette"]


class ReadKeywords(TypedDict, total=False):
    encoding: str | None
    """The text encoding, such as utf-8, cp1252 or gbk."""
    separator: str | None
    """One character, or comma, semicolon, tab, pipe or space (any run of blanks)."""
    decimal: Literal[".", ","] | None
    """The mark before a number's fraction."""
    skip_rows: int | None
    """Lines above the header or the first row."""
    header: bool | None
    """Whether the first row names the columns."""
    layer: str | None
    """The sheet of a workbook, the layer of a GeoPackage, or the kind of feature in GPX or KML."""
    day_first: bool | None
    """Whether 01/06/2018 is the first of June."""
    time_format: str | None
    """A pattern such as %d.%m.%Y %H:%M; for numbers, s, ms, us or ns since 1970, or excel for
    spreadsheet days."""
    timezone: str | None
    """The zone of times that state none, such as Europe/Oslo, or UTC."""
    speed_unit: Literal["kn", "m/s", "km/h", "mph"] | None
    """The speed column's unit."""
    max_gap: float | None
    """A track is split where fixes are further apart in time. 0 never splits."""
    max_speed: float | None
    """A track is split where it jumps faster than this. 0 never splits."""
    fix_interval: float | None
    """The time between points, for rows that each hold a whole line and its start time."""
    layout: Literal["force", "circle"] | None
    """How to place the nodes of a graph that has no coordinates."""
    places: Literal["countries", "airports", "ports", "us-states", "us-counties", "none"] | None
    """The built-in list that gives the positions of nodes which have only codes or names."""
    matrix: bool | None
    """Whether rows are origins, columns destinations and cells flows."""
    road_rules: Literal["car", "none"] | None
    """car leaves out the lines that a car may not use. none keeps footways and closed roads."""
    node_layer: str | None
    """The sheet or layer that holds the nodes, in the node file or else in the edges' file."""
    node_crs: str | None
    """The node table's reference system, in place of crs."""
    node_encoding: str | None
    """The node file's text encoding, in place of encoding."""
    node_separator: str | None
    """The node file's separator."""
    node_decimal: Literal[".", ","] | None
    """The node file's decimal mark, in place of decimal."""
    node_skip_rows: int | None
    """Lines above the node file's header or first row."""
    node_header: bool | None
    """Whether the node file's first row names the columns."""


class ScanKeywords(TypedDict, total=False):
    kind: Literal["tracks", "trips", "graph", "roads", "table"] | None
    """What the rows are. A table is plain rows, with no geometry."""
    encoding: str | None
    """The text encoding, such as utf-8, cp1252 or gbk."""
    separator: str | None
    """One character, or comma, semicolon, tab, pipe or space (any run of blanks)."""
    decimal: Literal[".", ","] | None
    """The mark before a number's fraction."""
    skip_rows: int | None
    """Lines above the header or the first row."""
    header: bool | None
    """Whether the first row names the columns."""
    layer: str | None
    """The sheet of a workbook, the layer of a GeoPackage, or the kind of feature in GPX or KML."""
    day_first: bool | None
    """Whether 01/06/2018 is the first of June."""
    time_format: str | None
    """A pattern such as %d.%m.%Y %H:%M; for numbers, s, ms, us or ns since 1970, or excel for
    spreadsheet days."""
    timezone: str | None
    """The zone of times that state none, such as Europe/Oslo, or UTC."""
    speed_unit: Literal["kn", "m/s", "km/h", "mph"] | None
    """The speed column's unit."""
    max_gap: float | None
    """A track is split where fixes are further apart in time. 0 never splits."""
    max_speed: float | None
    """A track is split where it jumps faster than this. 0 never splits."""
    fix_interval: float | None
    """The time between points, for rows that each hold a whole line and its start time."""
    layout: Literal["force", "circle"] | None
    """How to place the nodes of a graph that has no coordinates."""
    places: Literal["countries", "airports", "ports", "us-states", "us-counties", "none"] | None
    """The built-in list that gives the positions of nodes which have only codes or names."""
    matrix: bool | None
    """Whether rows are origins, columns destinations and cells flows."""
    road_rules: Literal["car", "none"] | None
    """car leaves out the lines that a car may not use. none keeps footways and closed roads."""
    node_layer: str | None
    """The sheet or layer that holds the nodes, in the node file or else in the edges' file."""
    node_crs: str | None
    """The node table's reference system, in place of crs."""
    node_encoding: str | None
    """The node file's text encoding, in place of encoding."""
    node_separator: str | None
    """The node file's separator."""
    node_decimal: Literal[".", ","] | None
    """The node file's decimal mark, in place of decimal."""
    node_skip_rows: int | None
    """Lines above the node file's header or first row."""
    node_header: bool | None
    """Whether the node file's first row names the columns."""


class MatchKeywords(TypedDict, total=False):
    reach: float | None
    """How far from a road a point may lie and still be matched to it. Automatic: 200 m, or on
    planar data twice the length of a typical road link."""
    noise: float | None
    """The standard deviation of the position error, for tracks. Automatic: a tenth of the automatic
    search radius."""


class LanesKeywords(TypedDict, total=False):
    width: float | None
    """Bundled trails that run side by side within this width share a lane. A greater width gives
    fewer lanes. Automatic: from the size of the data, and from how far bundling moved the
    trails."""
    min_passes: int | None
    """The least traffic that makes a lane. A trail with twice the median weight counts twice.
    Automatic: 1 on roads; otherwise a hundredth of a typical lane's traffic, and at least 2."""
    min_movers: int
    """Hide lanes that fewer different movers (ids) use, so that none shows where one person
    goes."""
    category: str | None
    """The attribute by which each lane's passes are broken down. Automatic: the type, if there is
    one."""
    before: Mapping[str, Any] | Params | str | None
    """The first of two periods or subsets to compare."""
    after: Mapping[str, Any] | Params | str | None
    """The second of two periods or subsets to compare."""


class CountKeywords(TypedDict, total=False):
    swing: float | None
    """A mover that stays this close to a gate between crossings is counted at most once. With 0
    every crossing counts. Automatic: 100 m, or a hundredth of the extent of planar data."""
    category: str | None
    """The attribute to count by. By default the type, if there is one."""
    by: Literal["gate", "hour", "category", "pass"]
    """The table has a row for each gate, each hour or category of a gate, or each pass."""
    zone: str | None
    """The time zone for hours of the day. Automatic: the one in which the data was read."""
    before: Mapping[str, Any] | Params | str | None
    """The first of two periods or subsets to compare."""
    after: Mapping[str, Any] | Params | str | None
    """The second of two periods or subsets to compare."""


class DensityKeywords(TypedDict, total=False):
    preset: Literal["vessels", "quarters", "temporal", "anomalies", "stops", "risk"] | None
    """A ready-made map from the paper. It sets the subsets and any other value that you leave
    automatic."""
    subsets: Sequence[Mapping[str, Any] | Params]
    """Parts of the movement, each with its own filters, weight, radius, colour and opacity."""
    aggregation: Literal["addition", "difference", "anomaly"] | None
    """How the subsets' fields are combined: added or, for two, as the difference |D2 − D1| or the
    anomaly max(0, D2 − D1)."""
    composition: Literal["single", "aggregate", "opacity", "max", "block", "direction"] | None
    """What decides the colour: a single subset, the combined field, a blend of subsets, the densest
    subset, small blocks of each subset, or the direction of travel."""
    shown: int
    """Which subset the single composition colours."""
    scale: Literal["log", "linear", "equalised"]
    """How density becomes colour. Equalised gives each shade the same area."""
    ramp: Literal["yellow-red", "green-red", "blues", "viridis", "magma"] | None
    """The colours of the single and aggregate compositions."""
    relief: float
    """The height of the lit surface; 0 is flat."""
    kernel: Literal["triweight", "quartic", "epanechnikov", "cone", "gaussian"]
    """The profile of the kernel. All are zero beyond the radius."""
    adaptive: float
    """How much the radius shrinks where density is high. At 1 it falls to a quarter."""
    sharpen: bool
    """Use smaller radii as the map zooms in, for more detail. Only with the aggregation
    addition."""
    present: str | None
    """The moment that counts as now, for recent traffic, in ISO 8601. Automatic: the data's last
    time."""
    window: float | None
    """How long before the present traffic counts as recent."""
    utc_offset: float | None
    """Hours ahead of UTC for the time of day. Automatic: by longitude."""
    bounds: Sequence[float] | None
    """West, south, east and north of the grid, in degrees or planar units. Automatic: the dense
    part of the data."""
    seed: int
    """The random seed of the block composition."""
    dwell: float
    """A track of a single position counts as standing there for this long."""


class StarKeywords(TypedDict, total=False):
    examples: int | None
    """The fit learns from this many rows of each class, drawn at random. Automatic: 5 for fisher,
    otherwise all."""
    marked: Mapping[str, Sequence[int]]
    """Example rows for each class: its name, and row numbers from 0. The fit learns from these
    alone."""
    clusters: int | None
    """Colour by this many clusters. Without a label or marked rows they also serve as the
    classes."""
    colour: str | None
    """A column to colour the points by, in place of their class."""
    similarity: Literal["dsim", "psim", "csim"]
    """How the similarity of two axes is measured: by mean distance (dsim), Pearson's correlation
    (psim) or the cosine (csim)."""
    order: Literal["none", "tour", "dunn", "topology"]
    """How axes are arranged round the star. tour puts similar ones close together, dunn swaps them
    to separate the classes, and topology to keep similar rows together. Only the fits none and
    fisher keep this order."""
    merge: Literal["none", "variance", "pca", "centroids"]
    """Let similar columns share an axis, judged by their variance, principal components or class
    means."""
    merge_to: int | None
    """How many axes remain after merging. Automatic: three quarters of the columns, and at most
    12."""
    groups: Sequence[Sequence[str]]
    """Lists of columns that share an axis. Given groups take the place of automatic merging."""
    spread: Literal["paper", "sphere"] | None
    """The axes' starting directions in 3D: the paper's, with both angles equal, or even over the
    sphere. Automatic: the paper's, unless they lie in one plane."""
    tips: Mapping[str, Sequence[float]]
    """2D axes set by hand, in place of the fit's: each one's name, length α and angle θ in
    degrees."""
    tips_3d: Mapping[str, Sequence[float]]
    """3D axes set by hand, in place of the fit's: each one's name, length α and angles θ and φ in
    degrees."""
    off: Sequence[str]
    """Axes whose length is set to 0 after the fit."""
    per: Literal["fix", "track"]
    """Draw a point for each recorded position, or one that summarises each track."""
    derive: bool
    """Add speed, heading and turn rate, worked out from the tracks."""
    missing: Literal["mean", "skip"]
    """For a missing value, take the column's mean, or skip the row."""
    classic: bool
    """Scale columns to [0, 1], as in Kandogan's original star coordinates, in place of [-1, 1]."""
    scales: Mapping[str, Mapping[str, Any] | Params]
    """A fixed range or list of categories for each column, as an axes file gives them."""
    seed: int
    """Decides every random draw."""
    far_values: Literal["compress", "keep"]
    """Draw outliers nearer to the other values, or keep every scale linear."""
    track: str | None
    """Rows that share this column's value are held out together for the score on unseen rows; an
    empty name holds out single rows. Automatic: the tracks' id."""


class AnimateKeywords(TypedDict, total=False):
    show: Literal["playback", "morph", "density", "direction"] | None
    """The traffic through time, the morph from input to bundles, the density through time, or dots
    that run along flows with no times. Automatic: the density of a density map, the morph of
    bundles with no times, or else the playback."""
    duration: float
    """How long the film runs. It covers all the data's time."""
    fps: int
    """Frames a second."""
    title: str | None
    """The film's heading. Automatic: the name of the data and the method."""
    window: float | None
    """For density, the span of time that each frame averages. Automatic: what passes in 0.6 s of
    film."""


class FdebKeywords(TypedDict, total=False):
    epsilon: float | None
    """How far a simplified track may lie from its recorded positions. Automatic: where a larger
    value stops saving many points."""
    strength: float
    """0 leaves the input as it is; 1 draws every bundle tight."""
    stiffness: float
    """How hard a trail resists being bent. Stiffer trails bundle less."""
    threshold: float | None
    """Edges whose compatibility is lower than this do not attract each other. Automatic: 0.1 for
    whole tracks, 0.5 for edges with fixed ends."""
    step: float | None
    """The range of attraction in the first cycle, as a share of an edge's length. Automatic: 0.35
    for whole tracks, 0.05 for edges with fixed ends."""
    cycles: int
    """How many times the trails are refined. Each cycle has more points, a smaller step and fewer
    iterations."""
    iterations: int | None
    """Iterations in the first cycle; each later cycle runs about a third fewer. Automatic: 5 for
    whole tracks, 50 for edges with fixed ends."""
    pin: Literal["ends", "waypoints"]
    """Which points of a track stay fixed: only its two ends, or every simplified waypoint, as in
    the paper."""
    directed: bool
    """Trails that run in opposite directions do not share a bundle."""
    partners: int | None
    """The most edges that may pull on one edge. If more are compatible, a sample is used.
    Automatic: 8 for whole tracks, 32 for edges with fixed ends."""
    avoid: Literal["auto", "land", "none"] | Any
    """What trails must keep out of: land, none, or polygons of your own. auto means land for tracks
    that lie mostly on water. Places with recorded positions count as water."""


class AffinityKeywords(TypedDict, total=False):
    epsilon: float | None
    """How far a simplified track may lie from its recorded positions. Automatic: where a larger
    value stops saving many points."""
    strength: float
    """0 leaves the input as it is; 1 draws every bundle tight."""
    sigma: float | None
    """Edges bundle if their ends lie within about this distance. Each edge uses at most a quarter
    of its own length. On tracks, a value above the automatic one adds a first pass over longer
    stretches."""
    neighbours: int
    """How many of the nearest edges each edge is linked to."""
    threshold: float
    """Edges of less affinity than this ignore each other."""
    iterations: int
    """How many times each edge is replaced by the mean of similar ones."""
    directed: bool
    """Trails that run in opposite directions do not share a bundle."""
    avoid: Literal["auto", "land", "none"] | Any
    """What trails must keep out of: land, none, or polygons of your own. auto means land for tracks
    that lie mostly on water. Places with recorded positions count as water."""


class KdeebKeywords(TypedDict, total=False):
    radius: float | None
    """Trails nearer than this are drawn together. Automatic: from the size of the trails."""
    stability: float
    """Stop when two successive rounds give pictures at least this similar (normalised mutual
    information)."""
    rounds: int
    """Stop after this many rounds, stable or not."""
    decay: float
    """The radius is multiplied by this after each round."""
    smoothing: int
    """Passes of smoothing along each trail in a round."""
    strength: float
    """0 is the input and 1 is fully bundled."""
    directed: bool
    """Bundle opposite directions separately, and draw each to its right."""
    adaptive: bool
    """Shrink the kernel where trails are crowded and widen it where they are sparse."""
    resolution: int | None
    """Cells of the density grid to a kernel radius. More is slower, and draws bundles tighter.
    Automatic: 4 for tracks, otherwise 6, and more for a wide kernel."""
    avoid: Literal["auto", "land", "none"] | Any
    """What trails must keep out of: land, none, or polygons of your own. auto means land for tracks
    that lie mostly on water. Places with recorded positions count as water."""


class RaebKeywords(TypedDict, total=False):
    awareness: int
    """Levels 1 to 5 make trails follow the most important 5, 10, 20, 40 or 100 % of the travelled
    roads. At 0 they ignore the roads."""
    radius: float | None
    """Trails nearer than this are drawn together. Automatic: from the spacing of the busiest
    roads."""
    stability: float
    """Stop when two successive rounds give pictures at least this similar (normalised mutual
    information)."""
    rounds: int
    """Stop after this many rounds, stable or not."""
    decay: float
    """The radius is multiplied by this after each round."""
    smoothing: int
    """Passes of smoothing along each trail in a round."""
    strength: float
    """0 is the input and 1 is fully bundled."""
    directed: bool
    """Bundle opposite directions separately, and draw each to its right."""
    adaptive: bool
    """Shrink the kernel where trails are crowded and widen it where they are sparse."""
    reach: float | None
    """How far from a road a point may lie and still be matched to it. Automatic: 200 m, or on
    planar data twice the length of a typical road link."""
    noise: float | None
    """The standard deviation of the position error, for tracks. Automatic: a tenth of the automatic
    search radius."""
    pull: float
    """How strongly the followed roads attract trails, as a multiple of the densest bundle's
    attraction."""
    resolution: int | None
    """Cells of the density grid to a kernel radius. More is slower, and draws bundles tighter.
    Automatic: 12."""
    local_awareness: bool
    """Rank each road among nearby roads, not in the whole city, so that quiet districts keep their
    main roads."""


class EdgePathKeywords(TypedDict, total=False):
    smoothing: int
    """How many times midpoints are inserted between control points. More makes a curve follow its
    path more closely."""
    strength: float
    """0 leaves every edge straight; 1 bundles in full."""
    directed: bool
    """Route only along edges that point the same way, which keeps opposite flows apart."""
    node_radius: float | None
    """Trail ends this close to each other are clustered into one node; with 0, only equal ends are.
    Automatic: 0 for a graph or trips between stations, otherwise from how crowded the ends are."""
    k: float
    """An edge stays straight if its path is more than this many times as long."""
    d: float
    """Each step of a path costs its length to this power. Higher values favour many short steps."""


class HcpKeywords(TypedDict, total=False):
    smoothing: int
    """How many times midpoints are inserted between control points. More makes a curve follow its
    path more closely."""
    strength: float
    """0 leaves every edge straight; 1 bundles in full."""
    directed: bool
    """Route only along edges that point the same way, which keeps opposite flows apart."""
    node_radius: float | None
    """Trail ends this close to each other are clustered into one node; with 0, only equal ends are.
    Automatic: 0 for a graph or trips between stations, otherwise from how crowded the ends are."""
    k: float
    """An edge stays straight if its path is more than this many times as long."""
    d: float
    """Each step of a path costs its length to this power. Higher values favour many short steps."""
    t: float
    """A node's control point is the centre of its targets within this many times the distance of
    the nearest."""


class HcppKeywords(TypedDict, total=False):
    smoothing: int
    """How many times midpoints are inserted between control points. More makes a curve follow its
    path more closely."""
    strength: float
    """0 leaves every edge straight; 1 bundles in full."""
    directed: bool
    """Route only along edges that point the same way, which keeps opposite flows apart."""
    node_radius: float | None
    """Trail ends this close to each other are clustered into one node; with 0, only equal ends are.
    Automatic: 0 for a graph or trips between stations, otherwise from how crowded the ends are."""
    preset: Literal["migrations", "railways"]
    """The paper's setting for US migrations or for Chinese railways."""
    d: float | None
    """Each step of a path costs its length to this power. Higher values favour many short steps.
    Automatic: the preset's value."""
    t: float | None
    """A node's control point is the centre of its targets within this many times the distance of
    the nearest. Automatic: the preset's value."""
    mu: float | None
    """Edges of at least this share of the data's width count as long. Automatic: the preset's
    value."""
    alpha: float | None
    """A long edge uses only control points inside a circle about its middle. At 1 the edge is the
    circle's diameter; the area grows with this value. Automatic: the preset's value."""
    beta: float | None
    """A short edge uses only control points inside a circle about its middle. At 1 the edge is the
    circle's diameter; the area grows with this value. Automatic: the preset's value."""


class SEpbKeywords(TypedDict, total=False):
    smoothing: int
    """How many times midpoints are inserted between control points. More makes a curve follow its
    path more closely."""
    strength: float
    """0 leaves every edge straight; 1 bundles in full."""
    directed: bool
    """Route only along edges that point the same way, which keeps opposite flows apart."""
    node_radius: float | None
    """Trail ends this close to each other are clustered into one node; with 0, only equal ends are.
    Automatic: 0 for a graph or trips between stations, otherwise from how crowded the ends are."""
    k: float
    """The longest detour, as a multiple of an edge's length. Higher values leave fewer edges
    straight, and bend the others further."""
    d: float
    """Each step of a path costs its length to this power. Higher values favour many short steps."""


class WindingRoadsKeywords(TypedDict, total=False):
    attraction: float | None
    """How much cheaper a grid link becomes with use. Higher values give fewer roads and longer
    detours. Automatic: 1, or 0.1 among obstacles."""
    avoid: Literal["auto", "land", "none"] | Any
    """What routes must go round: land, none, or polygons of your own. With land, flows between
    ports become sea routes. auto means land for tracks that lie mostly on water."""
    iterations: int
    """How many times all edges are routed. The first round ignores traffic."""
    cells: int
    """The number of grid cells across the data. A finer grid gives more direct routes."""
    exponent: float | None
    """A grid link costs its length to this power. Lower values favour long links, which lead round
    crowds of nodes. Automatic: 0.9, or 1 among obstacles."""
    smoothing: int
    """How many times midpoints are inserted between a route's corners. More makes a curve follow
    its route more closely."""
    strength: float
    """0 leaves every edge straight; 1 bundles in full. Among obstacles it is always 1."""
    node_radius: float | None
    """Trail ends this close to each other are clustered into one node; with 0, only equal ends are.
    Automatic: 0 among obstacles, otherwise as for Edge-Path."""


class AllDensityKeywords(DensityKeywords, total=False):
    radius: float | None
    """How far each object's presence is spread."""
    cell: float | None
    """The side of a cell of the equal-area grid."""


class AnyBundlerKeywords(TypedDict, total=False):
    epsilon: float | None
    strength: float
    stiffness: float
    threshold: float | None
    step: float | None
    cycles: int
    iterations: int | None
    pin: Literal["ends", "waypoints"]
    directed: bool
    partners: int | None
    avoid: Literal["auto", "land", "none"] | Any
    sigma: float | None
    neighbours: int
    radius: float | None
    stability: float
    rounds: int
    decay: float
    smoothing: int
    adaptive: bool
    resolution: int | None
    awareness: int
    reach: float | None
    noise: float | None
    pull: float
    local_awareness: bool
    node_radius: float | None
    k: float
    d: float | None
    t: float | None
    preset: Literal["migrations", "railways"]
    mu: float | None
    alpha: float | None
    beta: float | None
    attraction: float | None
    cells: int
    exponent: float | None
