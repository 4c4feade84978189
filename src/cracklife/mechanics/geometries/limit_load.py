"""The limit load of a cracked rectangular section, whose fibres carry up to the yield strength in either sign.

Lengths across the section are in widths, depths in thicknesses, and areas and loads in those of the whole rectangle.
`lost` is the area of the crack and the hole. Its first moment about the middle, towards the cracked edge, is
`lost_moment`. The formulas use `np.sqrt`, so that Python can also work out the uncracked section with arrays.
"""

import math

import numpy as np

from cracklife.mechanics.kernels.compiler import formula

QUARTER_CENTROID = 4 / (3 * math.pi)
"""From a quarter ellipse's straight side to its centroid, over the half axis."""


@formula
def collapse_stress(force: float, moment: float) -> float:
    """The yield strength at which a rectangle collapses, from (N/N0)² + M/M0 = 1.

    `force` is the mean stress, and `moment` a third of the elastic bending stress.
    """
    return moment + np.sqrt(moment * moment + force * force)


@formula
def balancing_loss(lost: float, lost_moment: float, load_offset: float) -> float:
    """The force given up because a strip at the far edge must yield in compression to balance the moment.

    `load_offset` is from the middle to the line of the load, towards the cracked edge.
    """
    return 1 + 2 * load_offset - np.sqrt(1 - 4 * lost_moment + 4 * load_offset * (load_offset + lost))


@formula
def through_limit(lost: float, lost_moment: float, load_offset: float) -> float:
    """The limit force of a section with through cracks, which is exact."""
    return 1 - lost - balancing_loss(lost, lost_moment, load_offset)


@formula
def _moment_through(cracked: float, v: float) -> float:
    """The first moment of quarter ellipses about the mid-plane."""
    return cracked * (0.5 - QUARTER_CENTROID * v)


@formula
def corner_limit(cracked: float, v: float, hole: float, lost_moment: float, load_offset: float) -> float:
    """The limit force with quarter ellipses of the area `cracked` and the depth v, which bend the section both ways."""
    lost, net = hole + cracked, 1 - hole
    across = balancing_loss(lost, lost_moment, load_offset) ** 2
    through = (net * balancing_loss(0.0, _moment_through(cracked, v) / net, 0.0)) ** 2
    # One compressed corner balances both moments. The 1.5 is fitted to a limit analysis over fibres.
    return 1 - lost - np.sqrt(np.sqrt(across * across + 1.5 * across * through + through * through))


@formula
def lost_modulus(cracked: float, v: float) -> float:
    """The share of the plastic moment that elliptical cracks of this area and depth take away.

    Each strip through the thickness bends about its own middle, which gives a lower bound on the limit load.
    """
    return cracked * (2 - 2 * QUARTER_CENTROID * v)


@formula
def corner_modulus(cracked: float, v: float, hole: float, coupling: float) -> float:
    """The limit moment with quarter ellipses. The force, off the ligament's centroid, adds its share `coupling`."""
    modulus = 1 - hole - lost_modulus(cracked, v)
    # The 2 is fitted to a limit analysis over fibres.
    return modulus * modulus / (modulus + 2 * coupling * _moment_through(cracked, v))


@formula
def share_left(force_limit: float, moment_limit: float, force: float, moment: float) -> float:
    """The limit load under force and out-of-plane moment together, from the limit under each alone."""
    return force_limit * moment_limit / collapse_stress(force * moment_limit, moment * force_limit)
