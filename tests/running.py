"""What the tests of the command line, of batches and of the manual share."""

import contextlib
import io
import json
import math
from dataclasses import dataclass

import pytest

from cracklife.cli import invoke

PLATE = """\
analysis = "growth"

[material]
law = { type = "paris", C = 1e-10, n = 3, rate_unit = "m/cycle", k_unit = "MPa*m^0.5" }

[geometry]
type = "centre-crack"

[crack]
a = "1 mm"
final = "10 mm"

[loading]
max = "100 MPa"
R = 0
"""

SAMPLED_PLATE = (
    PLATE.replace('"growth"', '"life"')
    .replace('"1 mm"', '{ dist = "lognormal", median = "0.5 mm", sigma = 0.3 }')
    .replace('"100 MPa"', '{ dist = "lognormal", median = "100 MPa", sigma = 0.05 }')
    + '\n[simulation]\nmethod = "monte-carlo"\nsamples = 200000\nseed = 7\n'
)


def plate_life(stress=100, a=1):
    """The closed form of PLATE's life, from MPa and mm."""
    return 2 * ((a / 1000) ** -0.5 - 0.01**-0.5) / (1e-10 * (stress * math.sqrt(math.pi)) ** 3)


@dataclass(frozen=True)
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not strict JSON"))


def command(*arguments):
    """Run the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as ended:
        invoke([str(argument) for argument in arguments])
    return Ran(ended.value.code, out.getvalue(), err.getvalue())


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path


@contextlib.contextmanager
def loopback_cluster(*, processes, workers=2):
    """A client of a Dask cluster that this test starts for itself."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "scheduler_port": 0, "dashboard_address": None}
    # Without a dashboard the scheduler still serves a status page, by default on a fixed port.
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=workers, threads_per_worker=1, processes=processes, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client
