"""Whatever reading can give, and the check that it can serve a method."""

from trailscope.errors import TrailscopeError
from trailscope.model.roads import Roads
from trailscope.model.table import Table
from trailscope.model.trails import Trails

Data = Trails | Roads | Table


def trails_in(data: Data) -> Trails:
    """The trails to draw, or a message that says why there are none."""
    if isinstance(data, Table):
        remedy = "Name the longitude and latitude columns, add a node table, or view the rows in star coordinates."
        columns = ", ".join(data.frame.columns[:12])
        raise TrailscopeError(
            " ".join([f"No coordinates were found among the columns {columns}.", remedy, *data.report.doubts])
        )
    trails = data.lines if isinstance(data, Roads) else data
    if not len(trails):
        raise TrailscopeError("There are no trails to draw. Widen the filter or the time window.")
    return trails
