"""The usual names of columns, and the words of a run-out column."""

import re
import unicodedata
from functools import lru_cache

from cracklife.schema import Column

_GREEK = str.maketrans({"σ": "sigma", "δ": "delta", "∆": "delta", "β": "beta", "√": "sqrt"})


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its case, spaces and punctuation: "S_max" and "Smax" are one name."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold().translate(_GREEK))


def _keys(names: str) -> frozenset[str]:
    return frozenset(key(name) for name in names.split(","))


def _load_names(short: str, *words: str) -> frozenset[str]:
    """Such as Smax, σ max, maximum stress and stress max."""
    symbols = ("", "s", "sigma", "sig", "p", "f", "stress", "load", "force")
    forms = ((symbol + word, word + symbol) for symbol in symbols for word in (short, *words))
    return frozenset(name for form in forms for name in form)


_LIVES = "cycles, kcycles, kilocycles, megacycles, flights, hours, flight hours, blocks"

USUAL = {
    "max": _load_names("max", "maximum", "peak", "upper") | _keys("Mx"),
    "min": _load_names("min", "minimum", "valley", "trough", "lower") | _keys("Mn"),
    "count": _keys(
        "counts, cycles, kcycles, n, ni, n cycles, num cycles, number of cycles, no of cycles, cycle count, "
        "cycles per block, cycles per flight, cycles/block, cycles/flight, occurrences, repeats, repetitions, "
        "qty, quantity, Anzahl, Zyklen, Lastspiele"
    ),
    "R": _keys("R ratio, stress ratio, load ratio, R value, stress ratio R"),
    "load": _keys("loads, stress, stresses, force, S, sigma, P, signal, history, sequence"),
    "a": _keys("crack, crack size, crack length, crack depth, half length, half crack length, crack length a, depth"),
    "c": _keys("surface length, half surface length"),
    "beta": _keys("Y, beta factor, geometry factor, shape factor, correction factor"),
    "rate": _keys("da/dN, growth rate, crack growth rate, FCGR"),
    "dK": _keys("ΔK, del K, K range, stress intensity range"),
    "k_per_stress": _keys("K/σ, K/S, K/stress, K over sigma, ksig"),
    "life": _keys(
        f"N, Nf, lives, lifetime, fatigue life, total life, life Nf, N failure, number of cycles, {_LIVES}, "
        + ", ".join(f"{unit} to failure" for unit in _LIVES.split(","))
    ),
    "cycles": _keys("N, cycle, kcycles, kilocycles, number of cycles, cycle count, elapsed cycles, total cycles"),
    "specimen": _keys("specimen id, specimen no, specimen number, specimen name, coupon, coupon id, sample, panel"),
    "runout": _keys("runout, runouts, RO, censored, is censored, suspended, suspension, survived, unbroken, DNF"),
    "probability": _keys("cdf, cumulative probability"),
}
# Names that count only where the file has no column of a usual name.
VAGUE = {
    "max": _keys("stress, S, sigma, load, force, stress level"),
    "count": _keys("number, frequency, C"),
    "R": _keys("ratio"),
    "load": _keys("value, values"),
    "a": _keys("size, length"),
    "beta": _keys("F"),
    "specimen": _keys("id, name, test, test id"),
    "runout": _keys("status, event, result, outcome, censor, censoring, failed, failure, broken, fractured"),
}
# A header with one of these in it is taken for a misnamed optional column.
TELLING = {
    "count": ("count", "cycle", "occ", "repeat", "repet", "perflight", "perblock"),
    "runout": ("runout", "censor", "suspen", "surviv", "durchl"),
}
# Ways to give cycles that no section takes. They tell a header from a title.
OTHER_LOADS = _keys(
    "mean, Sm, Smean, amplitude, amp, Sa, Samp, alternating, range, ΔS, Δσ, "
    "mean stress, mean load, stress amplitude, load amplitude, alternating stress, stress range, load range"
)
LABELS = _keys("id, no, nr, index, row, line, level, step, block, flight, mission, segment, case, type, code, time")

YES = _keys("1, yes, y, true, t, x, ja, oui")
NO = _keys("0, no, n, false, nein, non")
RAN_OUT = _keys("runout, RO, censored, right censored, suspended, suspension, survived, unbroken, DNF, no failure")
RAN_OUT_IN_A_REMARK = re.compile(
    r"(?<!no )\b(run[- ]?out|ran out|unbroken|no failure|not (fail|failed|broken))\b", re.I
)
FAILED = _keys("failed, failure, fail, F, fracture, fractured, broken, broke, uncensored")
"""As a cell it says that the specimen failed; as a header it turns the sense of yes and no."""
SUMMARIES = ("total", "totals", "grand total", "subtotal", "sum", "summe", "average", "avg", "mean", "median", "stdev")
STATISTICS = frozenset(map(key, SUMMARIES)) | _keys("std, sd, std dev, standard deviation, CoV, min, max")


def names_of(column: Column) -> frozenset[str]:
    """Every name that plainly means this column."""
    return frozenset(map(key, (column.name, *column.aliases))) | USUAL.get(column.name, frozenset())
