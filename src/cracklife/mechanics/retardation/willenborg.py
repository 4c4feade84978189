"""The generalized Willenborg model."""

import math
from typing import Annotated, Any, Literal

from cracklife.mechanics.kernels.compiler import formula
from cracklife.mechanics.kernels.lanes import Bound
from cracklife.mechanics.kernels.vector_math import larger
from cracklife.mechanics.retardation.base import Retardation, Retarded
from cracklife.schema import Number
from cracklife.schema.kinds import RandomThreshold


@formula
def lowered(k_max: float, k_min: float, drop: float, retarded: bool) -> tuple[float, float]:
    """Both ends of a retarded cycle drop alike, and what falls below zero counts as zero."""
    return (larger(k_max - drop, 0.0) if retarded else k_max), (larger(k_min - drop, 0.0) if retarded else k_min)


@formula
def willenborg(
    k_base: float, edge: float, underload: float, size: float, k_max: float, k_min: float,
    zone_per_k2: float, k2_per_zone: float, per_shutoff: float, threshold: float,
) -> Retarded:  # fmt: skip
    tensile = larger(k_max, 1e-100)
    reach = size + zone_per_k2 * tensile * tensile
    # K_OL √((edge − a)/r_OL) is the K whose zone would just reach the edge.
    needed = math.sqrt(larger(edge - size, 0.0) * k2_per_zone)
    share = larger(1 - threshold / tensile, 0.0) * per_shutoff
    k_max, k_min = lowered(k_max, k_min, share * (needed - tensile), reach < edge)
    return larger(reach, edge), underload, size, k_max, k_min, 1.0


class Willenborg(Retardation):
    """Kmax and Kmin drop by φ [K_OL √((edge − a)/r_OL) − Kmax], with φ = (1 − threshold/Kmax)/(shutoff − 1)."""

    type: Literal["willenborg"] = "willenborg"
    shutoff: Annotated[Any, Number(above=1, random=True)]
    """The overload ratio that stops growth. At 2, without a threshold, this is the original model."""
    threshold: RandomThreshold | None = None
    """The threshold in φ; the law's own at R = 0 if left out."""

    source = "Willenborg, Engle and Wood, 1971; generalized by Gallagher, 1974"

    def bound(self, yield_strength: Any, law_threshold: Any) -> Bound:
        threshold = law_threshold if self.threshold is None else self.threshold
        constants = {"per_shutoff": 1 / (self.shutoff - 1), "threshold": threshold}
        return Bound(willenborg, self.zone_constants(yield_strength) | constants)
