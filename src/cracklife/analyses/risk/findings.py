"""`[findings]`: what inspections of the fleet have found, and the flaw distribution that follows by Bayes' rule.

Each part has its own flaw, so the fleet can teach only what its parts share: here a factor on all flaw sizes.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from cracklife.analyses.risk.inspection import MAX_FLIGHTS, Inspection, Pod
from cracklife.analyses.risk.part import HARMFUL_TAIL, HARMLESS_TAIL, Part, at_score, classes_of
from cracklife.analyses.risk.track import Track
from cracklife.errors import Fault, InputError, suggest
from cracklife.schema import Column, Number, TableSpec, Tabular
from cracklife.schema.kinds import Array
from cracklife.units import FLIGHTS, LENGTH, NUMBER

_BINS = 3000
_SCALES = 161
_SCORE_RANGE = 12.0
_BANDS = 8
Record = tuple[tuple[float, float], ...]
"""One part's inspections in order: the flight, and the size found or 0."""


class FleetFindings(Tabular):
    """The columns `flights`, `a` (empty or 0 if nothing was found), and optionally `count` and `part`."""

    scale_sigma: Annotated[Any, Number(at_least=0, at_most=3)]
    """How unsure the flaw sizes are beforehand: the sigma of a lognormal factor on all of them, with median 1."""
    sizing_sigma: Annotated[Any, Number(at_least=0.01, at_most=3)] = 0.1
    """The sigma of the natural logarithm of a measured size about the true one."""
    pod: Pod | None = None
    """The probability of detection of these inspections; that of `[inspection]` if left out."""
    part: str | None = None
    """A name in the column `part`: gives the risk of that one part, with its own findings and no repair."""

    def wanted(self) -> TableSpec:
        flights = Column(
            "flights", Number(FLIGHTS, at_least=0, at_most=MAX_FLIGHTS), aliases=("flight",), unit="flights"
        )
        size = Column("a", Number(LENGTH, at_least=0), blanks=True, aliases=("size", "crack"))
        count = Column("count", Number(NUMBER, above=0), required=False)
        return TableSpec((flights, size, count, Column("part", kind="text", required=False)))

    def faults(self) -> Iterable[Fault]:
        names = list(self.table["part"]) if "part" in self.table else []
        if self.part is not None and self.part not in names:
            yield Fault("part", f"is not in the table; {suggest(self.part, names) if names else 'add a column `part`'}")
        if self.part is None and self.scale_sigma == 0:
            yield Fault("scale_sigma", "is 0, so the findings could change nothing; raise it, or name one `part`")
        if names and "count" in self.table:
            for row in np.flatnonzero(self.table["count"] != 1)[:1]:
                yield self.table.fault(row, "a named part counts once; leave out the column `count` or `part`")

    @property
    def sizes(self) -> Array:
        return np.nan_to_num(self.table["a"])

    def record_of(self, name: str) -> Record:
        rows = self.table["part"] == name
        return tuple(sorted(zip(self.table["flights"][rows], self.sizes[rows], strict=True)))

    def records(self) -> dict[Record, float]:
        """Each different record, with the number of parts that have it."""
        if "part" in self.table:
            return dict(Counter(self.record_of(name) for name in sorted(set(self.table["part"]))))
        counts: dict[Record, float] = {}
        repeats = self.table["count"] if "count" in self.table else np.ones(len(self.table))
        for flight, size, count in zip(self.table["flights"], self.sizes, repeats, strict=True):
            record = ((flight, size),)
            counts[record] = counts.get(record, 0.0) + count
        return counts


@dataclass(frozen=True, eq=False)
class TabulatedFlaws:
    """A flaw distribution as the normal score against the logarithm of size, which keeps both tails precise."""

    logs: Array
    scores: Array

    @classmethod
    def of(cls, edges: Array, shares: Array) -> "TabulatedFlaws":
        below, above = np.append(0, np.cumsum(shares)), np.append(np.cumsum(shares[::-1])[::-1], 0)
        scores = np.where(below < above, ndtri(below / below[-1]), -ndtri(above / above[0]))
        scores = np.clip(scores, -_SCORE_RANGE, _SCORE_RANGE)
        rises = np.flatnonzero(np.diff(scores) > 0)
        kept = slice(rises[0], rises[-1] + 2)
        return cls(np.log(edges[kept]), np.maximum.accumulate(scores[kept]))

    def _score(self, sizes: Any) -> Array:
        with np.errstate(divide="ignore"):
            return np.interp(np.log(np.maximum(sizes, 0)), self.logs, self.scores, left=-np.inf, right=np.inf)

    def cdf(self, sizes: Any) -> Array:
        return ndtr(self._score(sizes))

    def sf(self, sizes: Any) -> Array:
        return ndtr(-self._score(sizes))

    def from_normal(self, scores: Any) -> Array:
        return np.exp(np.interp(scores, self.scores, self.logs))

    def ppf(self, probability: Any) -> Array:
        return self.from_normal(ndtri(probability))


def _chance_of(record: Record, track: Track, births: Array, rate: float, method: Inspection, sigma: float) -> Array:
    chance = (births + rate * record[-1][0] < track.end).astype(float)
    for flight, measured in record:
        sizes = np.maximum(track.size(births + rate * flight, method.measures), 1e-100)
        found, missed = method.chances(sizes)
        chance *= found * np.exp(-0.5 * (np.log(measured / sizes) / sigma) ** 2) if measured else missed
    return chance


def _likelihood(
    record: Record, parts: Sequence[Part], flaws: Any, edges: Array, method: Inspection, sigma: float
) -> Array:
    """The chance of one part's record, up to a constant, averaged over each bin of flaw size and over the rates."""
    likelihood, logs = np.zeros(len(edges) - 1), np.log(edges)
    for part in parts:
        toughness = at_score(part.toughness, 0) if part.growth.follows_toughness else None
        rates = classes_of(part.rate_factor, -HARMLESS_TAIL, HARMFUL_TAIL, 2, smooth=True)
        for track in part.growth.tracks(flaws, _BANDS, toughness):
            low, high = np.clip(track.takes, edges[0], edges[-1])
            for rate, weight in zip(rates.values * part.severity * track.grows, rates.weights, strict=True):
                # A late crack's size is a steep function of its flaw, so the bins are cut by the later size too.
                later = np.interp(track.ages[::2] - rate * record[-1][0], track.flaw_ages, track.flaws)
                cuts = np.log(np.unique(np.clip(np.concatenate([edges, later, [low, high]]), low, high)))
                middles = (cuts[1:] + cuts[:-1]) / 2
                births = np.interp(np.exp(middles), track.flaws, track.flaw_ages)
                widths = np.diff(cuts) * track.share_taken(births)
                chances = widths * _chance_of(record, track, births, rate, method, sigma)
                bins = np.clip(np.searchsorted(logs, middles) - 1, 0, len(likelihood) - 1)
                likelihood += part.weight * weight * np.bincount(bins, chances, len(likelihood))
    return likelihood / np.diff(logs)


def _shares(flaw: Any, edges: Array, log_scales: Array) -> Array:
    """By scale and bin; the first bin also takes all smaller flaws."""
    unscaled = edges / np.exp(log_scales)[:, None]
    unscaled[:, 0] = 0
    below = flaw.cdf(unscaled)
    return np.maximum(np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(flaw.sf(unscaled))), 0)


class Posterior(NamedTuple):
    flaws: TabulatedFlaws
    scales: Array
    """The factor on flaw size at the probabilities 2.5%, 50% and 97.5%."""


def updated(parts: Sequence[Part], findings: FleetFindings, method: Inspection) -> Posterior:
    flaw, spread = parts[0].flaw, findings.scale_sigma
    low, high = flaw.from_normal([-6.0, 10.0]) * np.exp(np.array([-4, 8]) * spread)
    edges = np.geomspace(max(low, 1e-6 * at_score(flaw, 0)), high, _BINS + 1)
    possible = TabulatedFlaws(np.log(edges[[0, -1]]), np.array([-4.0, 4.0]))
    records = findings.records()
    likelihoods = {
        record: _likelihood(record, parts, possible, edges, method, findings.sizing_sigma) for record in records
    }

    log_scales = np.linspace(-10, 10, _SCALES if spread else 1) * spread
    for is_last in False, False, True:
        shares = _shares(flaw, edges, log_scales)
        with np.errstate(divide="ignore"):
            log_weights = sum(count * np.log(shares @ likelihoods[record]) for record, count in records.items())
        log_weights -= 0.5 * (log_scales / (spread or 1)) ** 2
        if not np.isfinite(log_weights.max()):
            mend = "check their flights and sizes, or raise `scale_sigma` or `sizing_sigma`"
            raise InputError(Fault("findings", f"no flaw of this case could have led to these findings; {mend}"))
        weights = np.exp(log_weights - log_weights.max())
        if not is_last:
            likely = np.flatnonzero(weights > 1e-20)
            ends = log_scales[np.clip([likely[0] - 1, likely[-1] + 1], 0, len(log_scales) - 1)]
            log_scales = np.linspace(ends[0], ends[1], len(log_scales))

    if findings.part is not None:
        shares = shares * likelihoods[findings.record_of(findings.part)]
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    below = (np.cumsum(weights) - weights / 2) / weights.sum()
    return Posterior(
        TabulatedFlaws.of(edges, weights @ shares), np.exp(np.interp([0.025, 0.5, 0.975], below, log_scales))
    )
