"""Reading the surface of a finite-element result, through meshio."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cracklife.analyses.criticality.facets import Facets
from cracklife.analyses.criticality.surfaces import MeshSurface
from cracklife.errors import Fault, InputError, import_extra
from cracklife.files.mesh_faces import Indices, MeshFaces, surface_of
from cracklife.files.mesh_stress import facet_stresses, stress_field
from cracklife.files.source import find_file
from cracklife.units import parse_unit

# The formats of meshio that carry fields. Its own `read` is avoided, as it prints and exits on a bad file.
_READERS = {
    ".vtu": "vtu",
    ".vtk": "vtk",
    ".msh": "gmsh",
    ".xdmf": "xdmf",
    ".xmf": "xdmf",
    ".med": "med",
    ".e": "exodus",
    ".exo": "exodus",
    ".ex2": "exodus",
    ".dat": "tecplot",
    ".tec": "tecplot",
    ".avs": "avsucd",
    ".ply": "ply",
    ".h5m": "h5m",
    ".hmf": "hmf",
}


def _open(path: Path) -> tuple[Any, str, str]:
    """The mesh, the name of its format and the hash of its file."""
    meshio = import_extra("meshio", "fe")
    reader = _READERS.get(path.suffix.lower())
    if reader is None:
        raise InputError(Fault("file", f"must be a mesh with fields, ending in one of: {', '.join(_READERS)}"))
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return getattr(meshio, reader).read(str(path)), reader, digest
    except ImportError as error:
        raise InputError(Fault("file", f"this format needs {error.name}; run: pip install {error.name}")) from None
    except MemoryError:
        raise
    except Exception as error:  # A damaged file raises anything at all in meshio's readers.
        reason = str(error)[:200] or type(error).__name__
        raise InputError(Fault("file", f"cannot be read as {reader} ({reason}); export it again, as VTU")) from None


def _is_mask(values: Any) -> bool:
    return values.dtype.kind in "biuf" and values.size == len(values) and bool(np.isin(values, (0, 1)).all())


def _sets(mesh: Any, faces: MeshFaces) -> Iterator[tuple[str, Indices]]:
    """A facet is in a set of nodes if all its corners are, and in a set of elements if its element is."""
    starts = np.cumsum([0, *map(len, mesh.cells)])

    def on_nodes(members: Indices) -> Indices:
        return np.asarray(members.ravel().astype(bool)[faces.corners].all(axis=1))

    def on_elements(blocks: Any) -> Indices:
        members = np.concatenate([np.ravel(block) for block in blocks]).astype(bool)
        return members[faces.owners] | members[faces.covers]

    yield from ((name, on_nodes(values)) for name, values in mesh.point_data.items() if _is_mask(values))
    yield from ((name, on_elements(blocks)) for name, blocks in mesh.cell_data.items() if all(map(_is_mask, blocks)))
    for name, nodes in mesh.point_sets.items():
        yield name, on_nodes(np.isin(np.arange(len(mesh.points)), nodes))
    for name, blocks in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            elements = (np.arange(count) for count in np.diff(starts))
            yield name, on_elements(np.isin(every, listed) for every, listed in zip(elements, blocks, strict=True))
    if "gmsh:physical" in mesh.cell_data and not mesh.cell_sets:
        tagged = list(zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True))
        for name, (tag, dimension) in mesh.field_data.items():
            yield name, on_elements((tags == tag) & (block.dim == dimension) for block, tags in tagged)


def _cautions(source: str, faces: MeshFaces, is_nodal: bool) -> Iterator[str]:
    if faces.loose_shells:
        yield f"{source} has {faces.loose_shells:,} shell elements beside its solid ones; they are left out."
    if faces.is_solid and not is_nodal:
        yield (
            f"{source} gives stress by element, which holds half an element below the surface and is too low at a "
            "notch; use nodal stress where you can."
        )


def _facets(surface: MeshSurface, path: Path) -> Facets:
    mesh, reader, digest = _open(path)
    points = np.zeros((len(mesh.points), 3))
    if mesh.points.ndim != 2 or not np.isfinite(mesh.points).all():
        raise InputError("has no nodes, or coordinates that are not finite; export it again")
    points[:, : mesh.points.shape[1]] = mesh.points * parse_unit(surface.length_unit)
    faces = surface_of(points, mesh.cells)
    field = stress_field(mesh, surface, is_vtk=reader in ("vtu", "vtk"))
    largest, smallest = facet_stresses(field, parse_unit(surface.stress_unit), points, faces)
    is_used = np.bincount(faces.corners.ravel(), minlength=len(points)) > 0
    kind = "the free surface of a solid mesh" if faces.is_solid else "a shell mesh"
    return Facets(
        points[is_used],
        (np.cumsum(is_used, dtype=np.int32) - 1)[faces.corners],
        largest,
        smallest,
        sets=dict(_sets(mesh, faces)),
        is_solid=faces.is_solid,
        source=surface.file,
        sha256=digest,
        read_as=(f"{reader}: {kind}, {len(faces.corners):,} facets", field.description),
        cautions=tuple(_cautions(surface.file, faces, field.is_nodal)),
    )


def read_facets(surface: MeshSurface, folder: str | Path = ".") -> Facets:
    """The facets of a surface's file, in mm and MPa."""
    path = find_file(surface.file, folder)
    try:
        return _facets(surface, path)
    except InputError as error:
        raise InputError(
            replace(fault, field=fault.field or "file", message=f"{surface.file}: {fault.message}")
            for fault in error.faults
        ) from None
