"""What the user should know about the lanes, and above all about the traffic that they leave out."""

from trailscope.methods.lanes.finding import Found
from trailscope.methods.lanes.params import LanesParams
from trailscope.model.trails import Trails
from trailscope.params import no_effect


def remarks(found: Found, source: Trails, params: LanesParams) -> tuple[str, ...]:
    notes, moving, on_roads = [], len(source) - found.moored, found.width is None
    if on_roads and params.width is not None:
        notes.append(no_effect("width", "matched routes follow the roads"))
    if found.moored:
        notes.append(f"Moored tracks make no lanes: {found.moored:,} of {len(source):,}.")
    if len(found.lines):
        notes.append(
            f"On no lane: {found.off_lane:.1%} of the {'matched routes' if on_roads else 'distance travelled'}. "
            f"Trails that pass no lane at all: {moving - found.trails_on_lanes:,} of {moving:,}."
        )
    else:
        notes.append(f"There are no lanes: {_why_none(found, moving, params.min_movers)}")
    if found.hidden_lanes:
        notes.append(
            f"Lanes hidden for having fewer than {params.min_movers:,} movers: {found.hidden_lanes:,}. "
            f"Their {found.hidden_passes:,} passes count as traffic on no lane."
        )
    if len(found.lines) and "time" not in source.attributes():
        lacking = "" if "speed" in source.roles else ", and lanes no speeds"
        notes.append(f"The data has no times, so passes have no hours{lacking}.")
    if len(found.lines) and source.graph and not source.graph.directed:
        notes.append("The edges have no direction, so forward and backward only follow the order of their ends.")
    return tuple(notes)


def _why_none(found: Found, moving: int, least_movers: int) -> str:
    if not moving:
        return "nothing moves."
    if found.hidden_lanes:
        return f"no way is taken by {least_movers:,} different movers."
    if found.min_passes > 1:
        return f"no way is taken {found.min_passes:,} times. Lower min_passes, or raise the width."
    return "no trail goes far enough to make one."
