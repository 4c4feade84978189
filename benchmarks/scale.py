"""Memory and time of `life` at 1e7 and 1e8 samples, each in a process of its own."""

import json
import subprocess
import sys
from collections.abc import Iterable

from harness import Row, require_agreement
from lives import CENTRE, life_case

# On Linux, a child's ru_maxrss starts from its parent's, so the high-water mark is read from /proc.
_MEASURED = """
import json, re, sys, time
import cracklife
case = json.loads(sys.argv[1])
cracklife.run(case | {"simulation": {"samples": 10000}})
start = time.perf_counter()
median = cracklife.run(case, workers=int(sys.argv[2])).quantiles[1].life
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
print(json.dumps([time.perf_counter() - start, peak, median]))
"""


def _measure(samples: int, cores: int) -> list[float]:
    arguments = [sys.executable, "-c", _MEASURED, json.dumps(life_case(CENTRE, 0.5, 120, samples)), str(cores)]
    return json.loads(subprocess.run(arguments, capture_output=True, text=True, check=True).stdout)


def rows() -> Iterable[Row]:
    small, _, small_median = _measure(10**7, 1)
    (one, memory, median), (two, memory_on_two, median_on_two) = _measure(10**8, 1), _measure(10**8, 2)
    detail = require_agreement("medians on one core and two", median, median_on_two, 0)
    yield Row("Peak memory at 1e8 samples", memory, "MB", at_most=500, two_cores=memory_on_two, detail=detail)
    detail = f"{one:.3g} s against {small:.3g} s, and {two:.3g} s on two cores; "
    detail += require_agreement("medians", median, small_median, 1e-3)
    yield Row("Time of 1e8 samples over 1e7", one / small, "×", at_most=11, detail=detail)
