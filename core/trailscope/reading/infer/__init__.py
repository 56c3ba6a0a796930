"""What the columns mean: roles, units, clocks and the CRS, gathered in a `ReadPlan`."""
