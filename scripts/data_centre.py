"""What more money buys for the data centre, and the fastest way back under a limit when equipment is out."""

from pathlib import Path

import florian

model = florian.load(Path(__file__).parent.parent / "instances" / "data-centre.toml")

for budget in (25, 50, 100, 200, 400):
    plan = florian.reduce(model, budget=budget).plan
    print(f"{budget:>4} k€: {plan.risk:.2e} outages a year, with {', '.join(plan.measures)}")

print()
print(florian.reduce(model, "bad-week", target=0.1, objective="time"))
