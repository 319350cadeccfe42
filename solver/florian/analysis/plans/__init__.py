"""Plans: what to fix or protect, at least cost or time.

One request passes through these modules in order: `request`, `offers`, `encoding`, `search`, `schedule`, `verify` and
`explain`. `planner` leads it through them.
"""
