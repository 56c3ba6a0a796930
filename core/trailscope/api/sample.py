"""`sample`: data that ships with Trailscope."""

from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


def sample(name: str) -> Trails | Roads:
    """Load data that ships with Trailscope. `"sample:NAME"` does the same wherever a file stands."""
    return catalogue.named(str(name).removeprefix("sample:"))
