"""A road network as it was read: lines, not yet joined into a graph."""

from dataclasses import dataclass

from trailscope.model.report import Report
from trailscope.model.trails import Trails


@dataclass(frozen=True, eq=False)
class Roads:
    """`lines.table` holds, where the input gives them, `road_class` (text, such as OpenStreetMap's `highway`),
    `oneway` (1 along the line, -1 against it, 0 both ways) and `speed_limit` (m/s)."""

    lines: Trails
    kind = "roads"

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def report(self) -> Report:
        return self.lines.report

    @property
    def notes(self) -> tuple[str, ...]:
        """What reading had to say, for a result that rests on these roads."""
        return tuple(f"Roads: {sentence}" for sentence in self.report.sentences)

    @property
    def digest(self) -> str:
        return self.lines.digest
