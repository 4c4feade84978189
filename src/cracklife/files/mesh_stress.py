"""The principal stresses on the facets of a mesh, from a scalar or tensor field on its nodes or elements."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cracklife.analyses.criticality.facets import PrincipalStress, corner_mean
from cracklife.analyses.criticality.surfaces import MeshSurface
from cracklife.errors import Fault, InputError, suggest
from cracklife.files.mesh_faces import Indices, MeshFaces
from cracklife.schema.kinds import Array

# VTK fixes the order of a symmetric tensor. Other formats do not, and a wrong guess would swap the shear stresses.
VTK_ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
FULL_TENSOR = ("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
TENSORS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class StressField:
    """A stress, a row for each node or element. A scalar has no `components`."""

    values: Array
    components: Sequence[str]
    is_nodal: bool

    @property
    def description(self) -> str:
        kind = f"a tensor ({', '.join(self.components)})" if self.components else "the largest principal stress"
        return f"stress read as {kind} on the {'nodes' if self.is_nodal else 'elements'}"

    def principal(self, rows: Indices) -> Array:
        """The largest and the smallest principal stress of these rows, as two columns."""
        values = self.values[rows].astype(float)
        if not np.isfinite(values).all():
            number = rows[~np.isfinite(values).all(axis=1)][0]
            where = f"{'node' if self.is_nodal else 'element'} {number} (counted from 0)"
            raise InputError(Fault("field", f"is not finite at {where}; export it for all of the surface"))
        if not self.components:
            return np.repeat(values, 2, axis=1)
        parts = np.array_split(values, len(values) // TENSORS_AT_ONCE + 1)
        return np.concatenate([np.linalg.eigvalsh(self._tensors(part))[:, [2, 0]] for part in parts])

    def _tensors(self, values: Array) -> Array:
        tensors = np.zeros((len(values), 3, 3))
        for name, column in zip(self.components, values.T, strict=True):
            first, second = map("xyz".index, name)
            tensors[:, first, second] = tensors[:, second, first] = column
        return tensors


def _named(mesh: Any, name: str, key: str) -> tuple[Array, bool]:
    if name in mesh.point_data:
        return mesh.point_data[name].reshape(len(mesh.points), -1), True
    if name in mesh.cell_data:
        blocks = [np.asarray(block).reshape(len(block), -1) for block in mesh.cell_data[name] if len(block)]
        if len({block.shape[1] for block in blocks}) > 1:
            raise InputError(Fault(key, f"'{name}' has more components on some elements than on others"))
        return np.concatenate(blocks), False
    names = [*mesh.point_data, *mesh.cell_data]
    raise InputError(Fault(key, f"the mesh has no field '{name}'; {suggest(name, names) if names else 'it has none'}"))


def _from_scalars(mesh: Any, names: Mapping[Any, str]) -> StressField:
    fields = [_named(mesh, name, f"components.{component}") for component, name in names.items()]
    if len({(values.shape[1], is_nodal) for values, is_nodal in fields}) != 1 or fields[0][0].shape[1] != 1:
        raise InputError(Fault("components", "must name scalar fields, all on the nodes or all on the elements"))
    return StressField(np.hstack([values for values, _ in fields]), tuple(names), fields[0][1])


def stress_field(mesh: Any, surface: MeshSurface, is_vtk: bool) -> StressField:
    if isinstance(surface.components, dict):
        if surface.field is not None:
            raise InputError(Fault("field", "is not used when `components` names a field for each; remove it"))
        return _from_scalars(mesh, surface.components)
    if surface.field is None:
        names = ", ".join([*mesh.point_data, *mesh.cell_data]) or "none"
        raise InputError(Fault("field", f"is missing; name the stress field (the mesh has: {names})"))
    values, is_nodal = _named(mesh, surface.field, "field")
    count, order = values.shape[1], surface.components
    if order is not None and not len(set(order)) == len(order) == count:
        raise InputError(Fault("components", f"must name each of the {count} components of the field once"))
    if order is not None or count == 1:
        return StressField(values, order or (), is_nodal)
    if count == len(FULL_TENSOR):
        return StressField(values, FULL_TENSOR, is_nodal)
    if count == len(VTK_ORDER) and is_vtk:
        return StressField(values, VTK_ORDER, is_nodal)
    example = '["xx", "yy", "xy"]' if count == 3 else str(list(VTK_ORDER[:count])).replace("'", '"')
    raise InputError(Fault("components", f"is missing; give the order of the field's {count}, like {example}"))


def _with_changes(value: Array, on_nodes: Array, points: Array, faces: MeshFaces) -> PrincipalStress:
    around, rows = on_nodes[faces.owner_corners], np.arange(len(value))
    low, high = faces.owner_corners[rows, around.argmin(axis=1)], faces.owner_corners[rows, around.argmax(axis=1)]
    distance = np.linalg.norm(points[high] - points[low], axis=1)
    gradient = (on_nodes[high] - on_nodes[low]) / np.maximum(distance, 1e-300)
    return PrincipalStress(value, np.ptp(on_nodes[faces.corners], axis=1), gradient)


def facet_stresses(field: StressField, scale: float, points: Array, faces: MeshFaces) -> list[PrincipalStress]:
    """The largest and the smallest principal stress, times `scale`."""
    on_nodes = np.zeros((len(points), 2))
    if field.is_nodal:
        nodes = np.flatnonzero(np.bincount(faces.owner_corners.ravel()))
        on_nodes[nodes] = scale * field.principal(nodes)
        on_facets = corner_mean(on_nodes, faces.corners)
    else:
        # Element values say nothing of the change within an element, so their means at the nodes stand in.
        on_facets = scale * field.principal(faces.owners)
        places = faces.place_of[faces.owner_corners]
        counts = np.maximum(np.bincount(places.ravel(), minlength=len(points)), 1)
        for side in range(2):
            totals = np.bincount(places.ravel(), np.repeat(on_facets[:, side], places.shape[1]), len(points))
            on_nodes[:, side] = (totals / counts)[faces.place_of]
    return [_with_changes(on_facets[:, side].copy(), on_nodes[:, side], points, faces) for side in range(2)]
