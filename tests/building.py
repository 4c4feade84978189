"""Models for tests, from the keys of a case file."""

from cracklife.engine.model import Model
from cracklife.files import prepare
from cracklife.mechanics.crack import Crack
from cracklife.mechanics.geometries import AnyGeometry
from cracklife.mechanics.loads import AnyLoading
from cracklife.mechanics.material import Material
from cracklife.schema import Section

METRES = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
PARIS = {"type": "paris", "C": 1e-10, "n": 3, **METRES}
WALKER = {"type": "walker", "C": 1e-10, "n": 3, "m": 0.5, **METRES}
FORMAN = {"type": "forman", "C": 5e-9, "n": 2.8, **METRES}
NASGRO = {"type": "nasgro", "C": 1.5e-10, "n": 3.2, "p": 0.25, "q": 1, "dK0": "2.9 MPa*m^0.5", **METRES}
NASGRO |= {"cth_plus": 1.2, "cth_minus": 0.1, "alpha": 2, "flow_ratio": 0.3}
HARTMAN_SCHIJVE = {"type": "hartman-schijve", "D": 1.2e-9, "p": 2, "threshold": "2 MPa√m", "A": "47 MPa√m", **METRES}
PLATE = {"width": "50 mm", "thickness": "4 mm"}


class Parts(Section):
    material: Material
    geometry: AnyGeometry
    crack: Crack
    loading: AnyLoading


def parts(law=PARIS, geometry=None, crack=None, loading=None, **material):
    return {
        "material": {"law": law, "toughness": "35 MPa*m^0.5"} | material,
        "geometry": geometry or {"type": "centre-crack"},
        "crack": crack or {"a": "1 mm"},
        "loading": loading or {"max": "100 MPa", "R": 0},
    }


def model(*arguments, **keys):
    return Model.of(prepare(Parts(**parts(*arguments, **keys))))


def growth_case(*arguments, ask=None, **keys):
    return {"analysis": "growth", **parts(*arguments, **keys), "ask": ask or {}}


def cycle_list(rows, **keys):
    high, low, count = map(list, zip(*rows, strict=True))
    return {"type": "cycles", "data": {"max [MPa]": high, "min [MPa]": low, "count": count}, **keys}
