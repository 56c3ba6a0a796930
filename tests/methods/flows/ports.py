"""Large ports, and flows between them."""

from itertools import combinations

from tests.methods.flows.reference import graph_of

PORTS = {
    "Shanghai": (121.65, 31.34),
    "Singapore": (103.76, 1.26),
    "Busan": (129.07, 35.10),
    "Hong Kong": (114.12, 22.33),
    "Tokyo": (139.79, 35.61),
    "Jebel Ali": (55.04, 25.00),
    "Mumbai": (72.94, 18.95),
    "Rotterdam": (4.05, 51.97),
    "Hamburg": (9.93, 53.54),
    "Gdansk": (18.70, 54.39),
    "Gothenburg": (11.85, 57.69),
    "Piraeus": (23.59, 37.95),
    "Constanta": (28.66, 44.11),
    "Valencia": (-0.31, 39.44),
    "New York": (-74.06, 40.66),
    "Houston": (-94.99, 29.61),
    "Los Angeles": (-118.25, 33.73),
    "Santos": (-46.30, -23.98),
    "Durban": (31.03, -29.88),
    "Sydney": (151.21, -33.97),
}
PAIRS = list(combinations(PORTS, 2))


def flows_between(places, pairs):
    names = list(places)
    return graph_of(list(places.values()), [(names.index(a), names.index(b)) for a, b in pairs], "EPSG:4326")
