"""`sample`: data that ships with Trailscope."""

from typing import overload

from trailscope.api.generated.keywords import SampleName, SampleRoadsName
from trailscope.api.public import public
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.samples import catalogue


@overload
def sample(name: SampleName) -> Trails: ...
@overload
def sample(name: SampleRoadsName) -> Roads: ...
@overload
def sample(name: str) -> Trails | Roads: ...
@public("Loading the sample")
def sample(name: str) -> Trails | Roads:
    """Load data that ships with Trailscope.

    "sample:NAME" does the same wherever a file stands, unless a file has that very name. Given as `roads`, a sample
    stands for its road network.

    Parameters
    ----------
    name : str
        One of the samples below.

    Returns
    -------
    Trails or Roads
        `Roads` for a name that ends in "-roads". Every call gives the same object, which is never changed.

    Examples
    --------
    >>> import trailscope as ts
    >>> ts.sample("harbour-hour")
    <Trails: 295 tracks, 8,687 points>
    >>> ts.sample("grid-city-roads")
    <Roads: 6,610 lines, 19,830 points>
    """
    return catalogue.named(str(name).removeprefix("sample:"))
