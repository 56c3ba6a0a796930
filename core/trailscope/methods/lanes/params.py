from trailscope.methods.periods import Subset
from trailscope.params import METRES, Params, param


class LanesParams(Params):
    width: float | None = param(
        None,
        "Lane width",
        "Bundled trails that run side by side within this width share a lane. Wider lanes are fewer. "
        "Automatic: from the size of the picture, and from how far bundling moved the trails.",
        unit=METRES,
        main=True,
        gt=0,
    )
    min_passes: int | None = param(
        None,
        "Fewest passes",
        "A way that is taken less often is no lane. A trail that weighs twice the median counts twice. "
        "Automatic: 1 on roads; otherwise a hundredth of the usual traffic, and at least 2.",
        main=True,
        slider=(1, 100),
        ge=1,
    )
    min_movers: int = param(
        1,
        "Fewest movers",
        "Hides each lane that fewer different movers use, so that none shows where one person goes.",
        slider=(1, 20),
        ge=1,
    )
    category: str | None = param(
        None, "Category", "The attribute whose values get shares of each lane's passes. By default the type, if any."
    )
    before: Subset | None = param(None, "Before", "The first of two periods or subsets to compare.")
    after: Subset | None = param(None, "After", "The second of two periods or subsets to compare.")
