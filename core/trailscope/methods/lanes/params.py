from trailscope.methods.periods import Subset
from trailscope.params import METRES, Params, param


class LanesParams(Params):
    width: float | None = param(
        None,
        "Lane width",
        "Bundled trails that run side by side within this width share a lane. A greater width gives fewer lanes. "
        "Automatic: from the size of the data, and from how far bundling moved the trails.",
        unit=METRES,
        main=True,
        gt=0,
    )
    min_passes: int | None = param(
        None,
        "Fewest passes",
        "The least traffic that makes a lane. A trail with twice the median weight counts twice. Automatic: 1 on "
        "roads; otherwise a hundredth of a typical lane's traffic, and at least 2.",
        main=True,
        slider=(1, 100),
        ge=1,
    )
    min_movers: int = param(
        1,
        "Fewest movers",
        "Hide lanes that fewer different movers (ids) use, so that none shows where one person goes.",
        slider=(1, 20),
        ge=1,
    )
    category: str | None = param(
        None,
        "Category",
        "The attribute by which each lane's passes are broken down. Automatic: the type, if there is one.",
    )
    before: Subset | None = param(None, "Before", "The first of two periods or subsets to compare.")
    after: Subset | None = param(None, "After", "The second of two periods or subsets to compare.")
