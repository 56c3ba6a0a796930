"""Multivariate density maps, after Scheepens, Willems, van de Wetering and van Wijk 2011.

Fields add up, so data of any size can pass in batches through three steps:

    plan = plan_of(sum of Survey.of(movement, params), params)        # plan.py: grid, period, automatic values
    total = sum of deposit(movement, plan, subset)                    # fields.py: an array a subset
    field = smooth(total, plan, subset)                               # fields.py: objects per km²

where `movement = Movement.of(batch)`. `fields.fields_of` does all three for trails that fit in memory.
"""
