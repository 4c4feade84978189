"""Writes plate.vtu: a disc round a hole in a wide plate under 100 MPa along x, with Kirsch's stresses at its nodes.

The mesh is synthetic. It stands for the result of a finite-element program.
"""

from pathlib import Path

import meshio
import numpy as np

HOLE_RADIUS, OUTER_RADIUS, THICKNESS = 10.0, 40.0, 8.0  # mm
REMOTE_STRESS = 100.0  # MPa
RINGS, SECTORS, LAYERS = 24, 72, 3


def kirsch(radius: np.ndarray, angle: np.ndarray) -> np.ndarray:
    """The plane stress round a hole, in VTK's order: xx, yy, zz, xy, yz, xz."""
    near, half = (HOLE_RADIUS / radius) ** 2, REMOTE_STRESS / 2
    radial = half * (1 - near + (1 - 4 * near + 3 * near**2) * np.cos(2 * angle))
    hoop = half * (1 + near - (1 + 3 * near**2) * np.cos(2 * angle))
    shear = -half * (1 + 2 * near - 3 * near**2) * np.sin(2 * angle)
    mean, deviation = (radial + hoop) / 2, (radial - hoop) / 2
    along = deviation * np.cos(2 * angle) - shear * np.sin(2 * angle)
    across = deviation * np.sin(2 * angle) + shear * np.cos(2 * angle)
    zero = np.zeros_like(mean)
    return np.column_stack([mean + along, mean - along, zero, across, zero, zero])


def plate(rings: int = RINGS, sectors: int = SECTORS, layers: int = LAYERS) -> meshio.Mesh:
    radii = HOLE_RADIUS * (OUTER_RADIUS / HOLE_RADIUS) ** (np.linspace(0, 1, rings + 1) ** 1.5)
    angles = np.linspace(0, 2 * np.pi, sectors, endpoint=False)
    grids = np.meshgrid(radii, angles, np.linspace(0, THICKNESS, layers + 1), indexing="ij")
    radius, angle, z = (grid.ravel() for grid in grids)
    nodes = np.arange(radius.size).reshape(grids[0].shape)
    turned = np.roll(nodes, -1, axis=1)
    base = [nodes[:-1], nodes[1:], turned[1:], turned[:-1]]
    bricks = np.stack([corner[..., :-1] for corner in base] + [corner[..., 1:] for corner in base], axis=-1)
    return meshio.Mesh(
        np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z]).astype(np.float32),
        [("hexahedron", bricks.reshape(-1, 8).astype(np.int32))],
        point_data={
            "stress": kirsch(radius, angle).astype(np.float32),
            "cut": (radius == radii[-1]).astype(np.uint8),
        },
    )


if __name__ == "__main__":
    plate().write(Path(__file__).with_name("plate.vtu"))
