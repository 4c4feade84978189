"""The faces of elements, and those of them that form the surface of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracklife.analyses.criticality.facets import facet_areas
from cracklife.errors import InputError
from cracklife.schema.kinds import Array

Indices = NDArray[Any]

# The corners of each face, in order round it; a triangle repeats its last. Higher-order elements list corners first.
_FACES = {
    "triangle": [(0, 1, 2, 2)],
    "quad": [(0, 1, 2, 3)],
    "tetra": [(0, 2, 1, 1), (0, 1, 3, 3), (1, 2, 3, 3), (2, 0, 3, 3)],
    "pyramid": [(0, 3, 2, 1), (0, 1, 4, 4), (1, 2, 4, 4), (2, 3, 4, 4), (3, 0, 4, 4)],
    "wedge": [(0, 2, 1, 1), (3, 4, 5, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
MOST_CORNERS = 8


def _faces_of(block: Any) -> Indices:
    shape = next((shape for shape in _FACES if shape in block.type.lower()), None)
    if shape is None:
        raise InputError(f"elements of type '{block.type}' cannot be read; use {', '.join(_FACES)} of any order")
    return np.array(_FACES[shape])


def _equal_rows(rows: Indices) -> Indices:
    """A number for each row, the same for rows that are equal."""
    order = np.lexsort(rows.T)
    is_new = np.zeros(len(rows), bool)
    for column in rows.T:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    numbers = np.empty(len(rows), np.int32)
    numbers[order] = np.cumsum(is_new)
    return numbers


def _face_numbers(faces: Indices) -> Indices:
    """A number for each face, the same for faces on the same nodes, also where an element is collapsed."""
    nodes = np.sort(faces, axis=1)
    nodes[:, 1:][nodes[:, 1:] == nodes[:, :-1]] = -1
    nodes.sort(axis=1)
    return _equal_rows(nodes.view(np.int64))


def _repeat_last(faces: Indices) -> Indices:
    """Faces turned so that a repeated corner comes last."""
    repeats = faces == np.roll(faces, -1, axis=1)
    turn = np.where(repeats.any(axis=1), repeats.argmax(axis=1) - 2, 0).astype(np.int8)
    return np.take_along_axis(faces, (np.arange(4, dtype=np.int8) + turn[:, None]) % 4, axis=1)


@dataclass(frozen=True, eq=False)
class MeshFaces:
    """The surface of a mesh. Elements are numbered through all blocks of the file."""

    corners: Indices
    owners: Indices
    """The element of each facet."""
    owner_corners: Indices
    """That element's corners, repeated to fill a row."""
    covers: Indices
    """For each facet of a solid, the surface element that lies on it, or else its owner."""
    place_of: Indices
    """A number for each node, the same for nodes at one place."""
    is_solid: bool
    loose_shells: int
    """How many surface elements of a solid mesh lie on no face of it."""


def _listed(blocks: Sequence[Any], dimension: int) -> tuple[Indices, Indices]:
    """Every face of the elements of this dimension, and its element."""
    faces, owners, start = [np.zeros((0, 4), np.int32)], [np.zeros(0, np.int32)], 0
    for block in blocks:
        if block.dim == dimension:
            local = _faces_of(block)
            faces.append(block.data.astype(np.int32)[:, local].reshape(-1, 4))
            owners.append(np.repeat(np.arange(start, start + len(block), dtype=np.int32), len(local)))
        start += len(block)
    return np.concatenate(faces), np.concatenate(owners)


def _corners_of(blocks: Sequence[Any], elements: Indices, width: int) -> Indices:
    corners, start = np.zeros((len(elements), width), np.int32), 0
    for block in blocks:
        inside = np.flatnonzero((elements >= start) & (elements < start + len(block)))
        if inside.size:
            corners[inside] = block.data[elements[inside] - start][:, np.arange(width) % (_faces_of(block).max() + 1)]
        start += len(block)
    return corners


def surface_of(points: Array, blocks: Sequence[Any]) -> MeshFaces:
    """The faces that belong to just one solid element; or, where there are no solids, the shell elements."""
    shells, shell_elements = _listed(blocks, 2)
    faces, owners = _listed(blocks, 3)
    is_solid = len(faces) > 0
    listed = np.concatenate([faces, shells])
    if not len(listed):
        raise InputError("has no solid or shell elements")
    if listed.min() < 0 or listed.max() >= len(points):
        raise InputError("has elements on nodes that it does not hold; export it again")
    # Results are often exported with each element on nodes of its own.
    place_of = _equal_rows(points)
    if is_solid:
        numbers = _face_numbers(np.ascontiguousarray(place_of[listed]))
        of_faces, of_shells = numbers[: len(faces)], numbers[len(faces) :]
        uses = np.bincount(of_faces, minlength=numbers.max() + 1)
        is_free = uses[of_faces] == 1
        faces, owners, loose = faces[is_free], owners[is_free], int((uses[of_shells] == 0).sum())
        shell_on = np.full(len(uses), -1, np.int32)
        shell_on[of_shells] = shell_elements
        covers = np.where(shell_on[of_faces[is_free]] < 0, owners, shell_on[of_faces[is_free]])
    else:
        faces, owners, covers, loose = shells, shell_elements, shell_elements, 0
    has_area = facet_areas(points, faces) > 0
    if not has_area.any():
        raise InputError("has no surface with an area")
    owners = owners[has_area]
    owner_corners = _corners_of(blocks, owners, MOST_CORNERS if is_solid else 4)
    return MeshFaces(_repeat_last(faces[has_area]), owners, owner_corners, covers[has_area], place_of, is_solid, loose)
