"""Writes history.csv: 200 synthetic flights of a lower wing skin, with the highest load of all as 1."""

from pathlib import Path

import numpy as np

FLIGHTS, CYCLES_PER_FLIGHT = 200, 100
STEADY, ON_THE_GROUND, SMALLEST_GUST, USUAL_GUST = 1.0, -0.4, 0.15, 0.17

rng = np.random.default_rng(25571)
loads = []
for roughness in rng.lognormal(0, 0.35, FLIGHTS):
    up = SMALLEST_GUST + rng.exponential(USUAL_GUST * roughness, CYCLES_PER_FLIGHT)
    down = SMALLEST_GUST + rng.exponential(0.6 * USUAL_GUST * roughness, CYCLES_PER_FLIGHT)
    flight = np.column_stack([STEADY - down, STEADY + up]).ravel()
    flight[0] = ON_THE_GROUND
    loads.append(flight)
history = np.concatenate(loads)
np.savetxt(Path(__file__).with_name("history.csv"), history / history.max(), "%.3f", header="load", comments="")
