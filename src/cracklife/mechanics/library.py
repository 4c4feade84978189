"""Named materials. They are published figures for examples and checks, not design data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Entry:
    """`keys` are those of `[material]`. `ratio` is the one stress ratio that a Paris fit holds for."""

    description: str
    source: str
    keys: Mapping[str, Any]
    ratio: float | None = None


_METRES = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
_INCHES = {"rate_unit": "in/cycle", "k_unit": "ksi*in^0.5"}
_DSTO = "Crawford, Loader, Harrison and Liu, DSTO-RR-0390"
_FAA = "DOT/FAA/AR-05/15, at second hand"

_7010 = {"toughness": "40.2 MPa*m^0.5", "yield_strength": "490 MPa"}
_7010_TABLE = {
    "rate": [factor * 10.0**power for power in range(-15, -3) for factor in (1, 5)] + [1e-3],
    "R=-0.3": [0.0185, 0.0321, 0.0408, 0.0711, 0.0902, 0.1571, 0.199, 0.347, 0.44, 0.766, 0.973, 1.69, 2.15,
               3.74, 4.75, 8.26, 10.4, 18.2, 23.1, 40.3, 51.2, 89.1, 113, 196, 249],
    "R=0.1": [0.0194, 0.0337, 0.0428, 0.0745, 0.0946, 0.164, 0.209, 0.364, 0.462, 0.804, 1.02, 1.77, 2.25,
              3.92, 4.98, 8.66, 11, 19.1, 24.3, 42.3, 53.7, 93.4, 118, 206, 262],
    "R=0.5": [0.0168, 0.0293, 0.0372, 0.0647, 0.0822, 0.143, 0.181, 0.316, 0.401, 0.698, 0.886, 1.54, 1.95,
              3.4, 4.32, 7.53, 9.55, 16.6, 21.1, 36.7, 46.6, 81.1, 103, 179, 227],
}  # fmt: skip

# Ak and Bk are chosen to give the source's Kc: 74.3 ksi√in at 0.1 in for 2024, and 49.9 at 0.45 in for 7075.
_2024 = {"plane_strain_toughness": "30 ksi*in^0.5", "Ak": 1.0, "Bk": 1.5, "yield_strength": "53 ksi"}
_7075 = {"plane_strain_toughness": "28 ksi*in^0.5", "Ak": 0.75, "Bk": 2.0, "yield_strength": "75 ksi"}
_NASGRO = {"type": "nasgro", "q": 1, "cth_minus": 0.1, "alpha": 2, "flow_ratio": 0.3, **_INCHES}


def _marker_band(ratio: float, log_c: float, equation: int) -> Entry:
    law = {"type": "paris", "C": 10**log_c, "n": 2.9051, **_METRES}
    description = f"7010-T7651, marker-band fit at R = {ratio:g}"
    return Entry(description, f"{_DSTO}, equation {equation}", {"law": law, **_7010}, ratio)


MATERIALS = {
    "7010-T7651": _marker_band(0.1, -10.026, 9),
    "7010-T7651-R-0.3": _marker_band(-0.3, -9.9661, 8),
    "7010-T7651-R0.5": _marker_band(0.5, -9.8483, 10),
    "7010-T7651-table": Entry(
        "7010-T7651, marker-band table for R = -0.3 to 0.5",
        f"{_DSTO}, appendix E",
        {"law": {"type": "table", "data": _7010_TABLE, **_METRES}, **_7010},
    ),
    "2024-T3-clad": Entry(
        "2024-T3 clad sheet, Paris fit under its flight spectrum; no toughness",
        "Jasztal, Kocanda and Tomaszek",
        {
            "law": {"type": "paris", "C": 3.4e-14, "n": 3.58, "compression": "full-range"}
            | {"rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
        },
    ),
    "2024-T3-walker": Entry(
        "2024-T3 sheet L-T, Walker",
        _FAA,
        {"law": {"type": "walker", "C": 1.67e-9, "n": 3.273, "m": 0.618, **_INCHES}, **_2024},
    ),
    "2024-T3-nasgro": Entry(
        "2024-T3 sheet L-T, NASGRO",
        _FAA,
        {"law": {"C": 8e-9, "n": 3.2, "p": 0.25, "dK1": "1.22 ksi*in^0.5", "cth_plus": 1.21, **_NASGRO}, **_2024},
    ),
    "7075-T651-walker": Entry(
        "7075-T651 plate L-T, Walker",
        _FAA,
        {"law": {"type": "walker", "C": 1.3e-8, "n": 2.791, "m": 0.65, **_INCHES}, **_7075},
    ),
    "7075-T651-nasgro": Entry(
        "7075-T651 plate L-T, NASGRO",
        _FAA,
        {"law": {"C": 3e-8, "n": 2.8, "p": 0.5, "dK1": "0.70 ksi*in^0.5", "cth_plus": 1.3, **_NASGRO}, **_7075},
    ),
    "Ti-6Al-4V": Entry(
        "Ti-6Al-4V, Paris fit at R = 0",
        "FAA AC 33.14-1, at second hand",
        {"law": {"type": "paris", "C": 9.25e-13, "n": 3.87, **_METRES}}
        | {"toughness": "64.5 MPa*m^0.5", "yield_strength": "834 MPa"},
        0.0,
    ),
}
