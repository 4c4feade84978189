"""The exact method: the weakest-link integral, with every step halved until its answers settle."""

from dataclasses import dataclass

import numpy as np

from cracklife.analyses.criticality.answer import FailureCurve, PartFailure, PartQuantile
from cracklife.analyses.criticality.findings import CURVE_POINTS, Findings, Problem
from cracklife.analyses.criticality.weakest_link import WeakestLink
from cracklife.schema.kinds import Array

# The shares of the failures at which the curve starts, is in its middle and ends.
EARLY, MIDDLE, LATE = 1e-6, 0.5, 0.9999
SHARE_TOLERANCE_FACTOR = 10
WARNED_ERROR = 5e-3


@dataclass(frozen=True, eq=False)
class _Level:
    link: WeakestLink
    lives: Array
    """The quantiles asked for, then the median, then EARLY and MIDDLE."""
    shares: Array

    @classmethod
    def of(cls, problem: Problem, level: int) -> "_Level":
        link = WeakestLink(problem.populations, problem.layout.refined(level), level)
        probabilities = np.append(problem.probabilities, [0.5, EARLY * link.ever, MIDDLE * link.ever])
        return cls(link, link.quantiles(probabilities), link.shares())

    def changes_from(self, coarser: "_Level") -> dict[str, float]:
        shorter, longer = np.sort([self.lives, coarser.lives], axis=0) + 1
        ends = np.isfinite(shorter)
        shares = np.append(self.shares - coarser.shares, self.link.never - coarser.link.never)
        return {
            "life": float(np.max(1 - shorter[ends] / longer[ends], initial=0)),
            "shares": float(np.abs(shares).max()),
        }


def _curve(problem: Problem, link: WeakestLink, found: Array) -> FailureCurve:
    lives = np.empty(0)
    if link.ever > 0:
        known = np.append(found[np.isfinite(found)], link.quantiles(np.array([LATE * link.ever]))).clip(min=1)
        lives = np.geomspace(known.min(), known.max() * 1.001, CURVE_POINTS)
    alone = link.failure_alone(lives)
    with np.errstate(divide="ignore"):
        together = -np.expm1(np.log1p(-alone).sum(axis=0))
    return FailureCurve(life=lives.tolist(), probability=together.tolist(), alone=problem.by_name(alone.tolist()))


def integrate(problem: Problem, tolerance: float) -> Findings:
    fine, errors = _Level.of(problem, 0), {}
    for level in range(1, problem.layout.finest_level + 1):
        coarse, fine = fine, _Level.of(problem, level)
        errors = fine.changes_from(coarse)
        if errors["life"] <= tolerance and errors["shares"] <= SHARE_TOLERANCE_FACTOR * tolerance:
            break
    warnings = []
    if errors["life"] > max(tolerance, WARNED_ERROR) or errors["shares"] > max(tolerance, WARNED_ERROR):
        warnings.append(
            f"The integral did not settle: at its last refinement a life changed by {100 * errors['life']:.2g}% and "
            f'a share by {errors["shares"]:.2g}. Check it against method = "monte-carlo".'
        )
    link, (*lives, median, early, middle) = fine.link, fine.lives
    failure = zip(problem.lives, link.failure(problem.lives), strict=True)
    results = {
        "method": "exact",
        "quantiles": [PartQuantile(probability=p, life=n) for p, n in zip(problem.probabilities, lives, strict=True)],
        "failure": [PartFailure(life=life, probability=probability) for life, probability in failure],
        "median": median,
        "never_fails": link.never,
        "shares": problem.by_name(fine.shares),
        "curve": _curve(problem, link, fine.lives),
    }
    typical = np.array([early, middle] if link.ever > 0 else [])
    return Findings(results, link.layout, link.origins() / (link.ever or 1), link.at_once, typical, errors, warnings)
