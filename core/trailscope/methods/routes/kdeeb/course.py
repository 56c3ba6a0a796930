"""The part of a KDEEB run that sees only the summed grid: the field of each round, and when to stop."""

import numpy as np

from trailscope.methods.routes.kdeeb import field
from trailscope.methods.routes.kdeeb.cells import Cells
from trailscope.methods.routes.kdeeb.params import FINEST, KdeebParams, automatic_resolution
from trailscope.methods.routes.kdeeb.plan import KdeebPlan
from trailscope.methods.routes.kdeeb.ridge import Ridge
from trailscope.methods.routes.kdeeb.stability import nmi, picture_of
from trailscope.methods.routes.kdeeb.tiles import Tiles, tiled
from trailscope.model.paths import Paths


class Course:
    """Turns each round's summed grid into the next move, or says to stop. `roads` attract with the strength `pull`."""

    def __init__(self, plan: KdeebPlan, params: KdeebParams, roads: Paths | None = None, pull: float = 0.0) -> None:
        self.plan = plan
        self.params = params
        self.nmi: list[float] = []
        self._ridge = Ridge(plan, roads) if roads and pull else None
        self._pull = pull
        self._routed = roads is not None
        self._pilot: field.Pilot | None = None
        self._picture: Cells | None = None

    @property
    def done(self) -> int:
        """The number of rounds whose grid has been seen."""
        return len(self.nmi)

    @property
    def stable(self) -> bool:
        return bool(self.nmi) and self.nmi[-1] >= self.params.stability

    def steer(self, grid: Cells) -> Tiles | None:
        """The field for `advance`, or None when the run is over. Call it once for each summed grid."""
        atlas, own, scales = self.plan.atlas, grid, np.ones(len(grid))
        if atlas is not None:  # a chart enlarges the ground towards its rim, and the kernel must grow with it
            places = grid.columns, grid.rows
            scales, is_own = atlas.scales(*places), atlas.is_own(*places)
            own = Cells(grid.keys[is_own], grid.masses[is_own])
        picture = picture_of(own, self.plan.reach(0))
        if self._picture is not None:
            self.nmi.append(nmi(self._picture, picture))
        elif self.params.adaptive and len(grid):
            true = grid if atlas is None else Cells(grid.keys, (grid.masses * scales).astype(np.int64))
            self._pilot = field.Pilot.of(true, self.plan.reach(0))
        self._picture = picture
        if self.stable or self.done >= self.params.rounds:
            return None
        radii = self.plan.reach(self.done) * (scales * self._pilot.scales(grid) if self._pilot else scales)
        if atlas is not None:  # it has enlarged the lengths that the masses stand for, too
            grid = Cells(grid.keys, (grid.masses / scales).astype(np.int64))
        ways = self._ridge.ways(grid, radii) if self._ridge else None
        return tiled(self.plan, grid, field.shifts_of(grid, radii, ways, self._pull))

    def notes(self, strays: int, unit: str) -> tuple[str, ...]:
        """What the user should know of a finished run: above all, each limit that decided it."""
        plan, params = self.plan, self.params
        assert params.radius
        usual = FINEST if self._routed else automatic_resolution(params.radius, plan.true_box, plan.keeps_turns)
        notes = []
        if plan.radius > params.radius:
            least = f"{plan.radius:,.4g} {unit}"
            notes.append(f"The radius was raised to {least}, the least that a grid of bounded size resolves here.")
        elif plan.radius < params.radius:
            notes.append(f"The radius was lowered to {plan.radius:,.0f} {unit}, the most that serves on the sphere.")
        elif params.resolution not in (round(plan.radius / plan.cell), usual):
            cells = f"{plan.radius / plan.cell:.0f} cells to a radius, not {params.resolution}"
            notes.append(f"The bounds on the grid's size give it {cells}, so resolution has no effect beyond them.")
        if plan.spacing(self.done) == plan.crowding > plan.least_spacing:
            apart = f"{plan.crowding * plan.cell:,.3g} {unit}"
            notes.append(f"The limit on samples sets them {apart} apart. With fewer trails, bundles can be finer.")
        if not self.stable:
            notes.append(
                f"Stopped by the limit on rounds ({params.rounds}), before the picture reached the stability of "
                f"{params.stability:g}. Raise rounds to go on."
            )
        if strays:
            notes.append(f"Left unbundled, for reaching far outside the rest: {strays:,} of the trails.")
        return tuple(notes)
