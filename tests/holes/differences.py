"""The tables of docs/holes-and-lugs.md: `cd tests && python -m holes.differences` takes about a minute."""

import math

from holes.plane_elements import Part, betas

from cracklife.engine.evaluate import k_per_load
from cracklife.mechanics.geometries import HoleThroughCrack, LugThroughCrack

# Neither these plates nor these shares of the ligament were used in fitting the pin's terms.
SHARES = (0.01, 0.15, 0.3, 0.5, 0.7, 0.85)
PLATES = [{"width": width, "cracks": cracks} for cracks in (1, 2) for width in (2.2, 3.3, 5, 10, 40)]
OFF_CENTRE = [{"width": 5, "edge": 1.5}, {"width": 10, "edge": 2.5}, {"width": 40, "edge": 2}]
LUGS = [{"width": width, "lug": True} for width in (1.6, 2, 3, 5)]


def cracked(shape, share):
    return Part(crack=share * (shape.get("edge", shape["width"] / 2) - 0.5), **shape)


def formula_beta(part, load):
    sizes = {"diameter": "1 mm", "width": f"{part.width} mm"}
    if part.lug:
        geometry = LugThroughCrack(thickness="1 mm", **sizes)
    else:
        loads = {"tension": 0, "bearing": 0} | {load: 1}
        geometry = HoleThroughCrack(cracks=part.cracks, edge_distance=part.edge and f"{part.edge} mm", **sizes, **loads)
    return k_per_load(geometry, part.crack)[0].item() / math.sqrt(math.pi * part.crack / 1000)


def differences(part, fineness=1):
    """The formula over the finite elements, less 1, for each load."""
    return {load: formula_beta(part, load) / beta - 1 for load, beta in betas(part, fineness).items()}


def main():
    for shape in PLATES + OFF_CENTRE + LUGS:
        found = [differences(cracked(shape, share)) for share in SHARES]
        for load in found[0]:
            print(f"| {shape} | {load} |", " | ".join(f"{100 * each[load]:+.1f}" for each in found), "|")
    for part in (Part(200, 0.5), Part(2.2, 0.006), Part(3.3, 0.8, cracks=2), Part(2, 0.1, lug=True)):
        print(part, *(betas(part, fineness) for fineness in (0.5, 1, 2)), sep="\n  ")


if __name__ == "__main__":
    main()
