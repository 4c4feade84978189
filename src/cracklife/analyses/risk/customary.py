"""The customary plan: half the life from a 1.27 mm flaw, then half the life from the detectable size."""

import math
from collections.abc import Sequence

import numpy as np

from cracklife.analyses.risk.inspection import Inspection
from cracklife.analyses.risk.part import Part, at_score
from cracklife.analyses.risk.sections import InspectionPlan
from cracklife.analyses.risk.track import Track

ROGUE_FLAW = 1.27


def _tracks_from(part: Part, flaw: float) -> Sequence[Track]:
    return part.growth.tracks(flaw, 1, at_score(part.toughness, 0) if part.growth.follows_toughness else None)


def median_life(part: Part, flaw: float) -> float:
    """The flights from a flaw to failure, with the median toughness, peak and rate factor."""
    return life_on(_tracks_from(part, flaw), part, flaw)


def life_on(tracks: Sequence[Track], part: Part, flaw: float) -> float:
    """The same, on the first of these tracks that takes the flaw."""
    track = next(track for track in tracks if track.takes[0] < flaw <= track.takes[1])
    birth, stress = np.interp(flaw, track.flaws, track.flaw_ages), part.usual_peak()
    ages = np.append(birth, track.ages[track.ages > birth] if track.grows else [])
    usage = stress * track.k_per_stress / at_score(part.toughness, 0)
    if track.yield_stress is not None:
        usage = np.maximum(usage, stress / np.maximum(track.yield_stress, 1e-100))
    usage, end = np.interp(ages, track.ages, usage), track.end
    if usage.max() >= 1:
        crossing = slice(max(int(np.argmax(usage >= 1)) - 1, 0), int(np.argmax(usage >= 1)) + 1)
        end = min(end, float(np.interp(1, usage[crossing], ages[crossing])))
    return float((end - birth) / (part.severity * at_score(part.rate_factor, 0)))


def half_lives(part: Part, method: Inspection) -> tuple[float, float]:
    """The flights to the first inspection, and from one to the next."""
    rogue = _tracks_from(part, ROGUE_FLAW)[0]
    depth = method.detectable * (rogue.a[0] / rogue.c[0] if method.measures == "c" else 1.0)
    return median_life(part, ROGUE_FLAW) / 2, median_life(part, depth) / 2 if 0 < depth < math.inf else 0.0


def customary_flights(
    first: float, interval: float, plan: InspectionPlan, since: int, most: int
) -> tuple[int, ...] | None:
    """Each at the last chance before it is due; None if there is none, or if it takes more than `most`."""
    visits, flights = plan.chances_to_inspect(), [since]
    due = max(first, since + interval) if since else first
    while due < plan.service_flights:
        in_time = visits[(visits > flights[-1]) & (visits <= due)]
        if not in_time.size or len(flights) > most:
            return None
        flights.append(int(in_time[-1]))
        due = flights[-1] + interval
    return tuple(flights[1:])
