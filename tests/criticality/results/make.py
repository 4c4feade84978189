"""Has Gmsh and VTK write the files of this folder. It needs the packages gmsh and vtk; the tests need neither.

Every stress is TENSOR times `factor` of the position, so the tests know what belongs at each node. A file with two
steps has half of that in its first.
"""

import os
import sys
from pathlib import Path

import numpy as np

TENSOR = np.array([[100, 40, -20], [40, 30, 5], [-20, 5, -60]], float)
STEPS = {0.25: 0.5, 0.75: 1.0}
"""The share of the stress at each time."""
ABAQUS = {"S11": (0, 0), "S22": (1, 1), "S33": (2, 2), "S12": (0, 1), "S13": (0, 2), "S23": (1, 2)}
VTK_ORDER = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]


def factor(points):
    x, y, z = np.transpose(points)
    return 1 + x / 20 + y * (10 - y) / 50 + x * z / 400


def tensors(points):
    return np.outer(factor(points), TENSOR)


def gmsh_part(order=1, is_incomplete=False):
    """An L of three cubes of 10 mm: hexahedra, wedges, and tetrahedra on pyramids. Its tags are sparse and shuffled."""
    gmsh.clear()
    gmsh.model.add("part")
    geo = gmsh.model.geo
    corners = [geo.addPoint(x, y, 0, 50) for x, y in [(0, 0), (10, 0), (20, 0), (20, 10), (10, 10), (0, 10)]]
    lines = [geo.addLine(corners[k], corners[(k + 1) % 6]) for k in range(6)]
    middle = geo.addLine(corners[1], corners[4])
    loops = [lines[0], middle, lines[4], lines[5]], [lines[1], lines[2], lines[3], -middle]
    squares = [geo.addPlaneSurface([geo.addCurveLoop(loop)]) for loop in loops]
    for line in (*lines, middle):
        geo.mesh.setTransfiniteCurve(line, 2)
    for square in squares:
        geo.mesh.setTransfiniteSurface(square)
    geo.mesh.setRecombine(2, squares[0])
    top = geo.extrude([(2, square) for square in squares], 0, 0, 10, [2], recombine=True)[0]
    geo.extrude([top], 0, 0, 10)
    geo.synchronize()
    volumes = [tag for _, tag in gmsh.model.getEntities(3)]
    gmsh.model.addPhysicalGroup(3, volumes, 1, "part")
    gmsh.model.addPhysicalGroup(3, volumes[1:2], 2, "wedges")
    gmsh.model.addPhysicalGroup(2, squares, 1, "lower face")
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", is_incomplete)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)
    generator = np.random.default_rng(1)
    nodes, elements = gmsh.model.mesh.getNodes()[0], np.concatenate(gmsh.model.mesh.getElements()[1])
    gmsh.model.mesh.renumberNodes(nodes, 3 * generator.permutation(nodes))
    gmsh.model.mesh.renumberElements(elements, 2 * generator.permutation(elements))


def gmsh_tube(order):
    """Half of a thin tube in four hexahedra, whose edges bulge by more than its wall."""
    gmsh.clear()
    gmsh.model.add("part")
    wall = gmsh.model.occ.addRectangle(9.8, 0, 0, 0.2, 10)
    gmsh.model.occ.revolve([(2, wall)], 0, 0, 0, 0, 1, 0, np.pi, [4], recombine=True)
    gmsh.model.occ.synchronize()
    for _, line in gmsh.model.getBoundary([(2, wall)], oriented=False):
        gmsh.model.mesh.setTransfiniteCurve(line, 2)
    gmsh.model.mesh.setTransfiniteSurface(wall)
    gmsh.model.mesh.setRecombine(2, wall)
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 0)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)


def gmsh_save(name, version=4.1, is_binary=False, kind="NodeData", steps=None):
    tags, points, _ = gmsh.model.mesh.getNodes()
    at = dict(zip(tags, points.reshape(-1, 3), strict=True))
    if kind == "NodeData":
        tags, places = np.sort(tags), [[at[tag]] for tag in np.sort(tags)]
    else:
        tags = np.concatenate(gmsh.model.mesh.getElements(3)[1])
        places = [[at[node] for node in gmsh.model.mesh.getElement(tag)[1]] for tag in tags]
        if kind == "ElementData":
            places = [[np.mean(nodes, axis=0)] for nodes in places]
    view = gmsh.view.add("S")
    for step, (time, share) in enumerate((steps or {0.0: 1.0}).items()):
        values = [share * tensors(nodes).ravel() for nodes in places]
        gmsh.view.addModelData(view, step, gmsh.model.getCurrent(), kind, tags, values, time, 9)
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", is_binary)
    gmsh.option.setNumber("PostProcessing.Binary", is_binary)
    is_parametric = "parametric" in name  # Only the writer of meshes saves the parameters of nodes.
    gmsh.option.setNumber("Mesh.SaveParametric", is_parametric)
    gmsh.option.setNumber("PostProcessing.SaveMesh", not is_parametric)
    if is_parametric:
        gmsh.write(name)
    gmsh.view.write(view, name, append=is_parametric)
    gmsh.view.remove(view)


def with_gmsh():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("PostProcessing.SaveInterpolationMatrices", 0)
    gmsh_part()
    for version in (2.2, 4.0, 4.1):
        gmsh_save(f"part-{version}.msh", version)
    for version in (2.2, 4.1):
        gmsh_save(f"part-{version}-binary.msh", version, True)
        gmsh_save(f"by-element-{version}.msh", version, kind="ElementData")
    gmsh_save("part-element-nodes.msh", kind="ElementNodeData")
    gmsh_save("part-element-nodes-binary.msh", 2.2, True, "ElementNodeData")
    gmsh_save("steps.msh", steps=STEPS)
    gmsh.option.setNumber("Mesh.MedFileMinorVersion", 0)  # In MED 4.1, Gmsh fails at the second step.
    gmsh_save("steps.med", steps=STEPS)
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    gmsh.model.mesh.partition(2)
    gmsh_save("part-partitioned-2.2.msh", 2.2)
    gmsh_save("part-partitioned-4.1.msh", 4.1, True)
    gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 1)
    gmsh.write("split.msh")
    Path("split_2.msh").unlink()
    gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 0)
    gmsh_part(2, is_incomplete=True)
    gmsh_save("part-quadratic.msh", is_binary=True)
    gmsh_save("part-quadratic.med")
    gmsh_part(2)
    gmsh_save("part-complete-parametric.msh", is_binary=True)
    for order in (2, 3):
        gmsh_tube(order)
        gmsh_save(f"tube-{order}.msh", is_binary=True)
    gmsh.finalize()


def vtk_array(name, values, components=()):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    for column, component in enumerate(components):
        array.SetComponentName(column, component)
    return array


def with_stress(grid, share=1.0):
    """S names its components, in the order of Abaqus. T is a tensor of VTK."""
    scale = share * factor(vtk_to_numpy(grid.GetPoints().GetData()))
    grid.GetPointData().AddArray(vtk_array("S", np.outer(scale, [TENSOR[at] for at in ABAQUS.values()]), ABAQUS))
    grid.GetPointData().SetTensors(vtk_array("T", np.outer(scale, [TENSOR[at] for at in VTK_ORDER])))
    return grid


def vtk_cells(*kinds):
    """A cell of each kind in a row, 10 mm wide, with its nodes where VTK's own definition puts them."""
    grid, points = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    points.SetDataTypeToDouble()
    for number, kind in enumerate(kinds):
        name, count = kind if isinstance(kind, tuple) else (kind, None)
        cell = getattr(vtk, f"vtk{name}")()
        if count:
            cell.GetPointIds().SetNumberOfIds(count)
            cell.GetPoints().SetNumberOfPoints(count)
            if hasattr(cell, "SetUniformOrderFromNumPoints"):
                cell.SetUniformOrderFromNumPoints(count)
            cell.Initialize()
        count = cell.GetNumberOfPoints()
        places = np.reshape(cell.GetParametricCoords(), (-1, 3))[:count]
        if "Pyramid" in name:  # Its parameters are those of a cube whose top has shrunk to the apex.
            places[:, :2] *= 1 - places[:, 2:]
        nodes = [points.InsertNextPoint(*10 * (place + np.array([2 * number, 0, 0]))) for place in places]
        grid.InsertNextCell(cell.GetCellType(), count, nodes)
    grid.SetPoints(points)
    return with_stress(grid)


def vtk_block():
    """A block of 20 × 10 × 10 mm in 4 × 2 × 2 cells, as a source that can give it in pieces and at two times."""

    class Block(VTKPythonAlgorithmBase):
        times = ()

        def RequestInformation(self, request, inputs, outputs):
            info, pipeline = outputs.GetInformationObject(0), vtk.vtkStreamingDemandDrivenPipeline
            info.Set(vtk.vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
            if self.times:
                info.Set(pipeline.TIME_STEPS(), self.times, 2)
                info.Set(pipeline.TIME_RANGE(), self.times, 2)
            return 1

        def RequestData(self, request, inputs, outputs):
            info, pipeline = outputs.GetInformationObject(0), vtk.vtkStreamingDemandDrivenPipeline
            time = info.Get(pipeline.UPDATE_TIME_STEP()) if info.Has(pipeline.UPDATE_TIME_STEP()) else 0.75
            pieces = vtk.vtkExtractUnstructuredGridPiece()
            pieces.SetInputData(with_stress(whole(), STEPS.get(time, 1.0)))
            asked = pipeline.UPDATE_PIECE_NUMBER(), pipeline.UPDATE_NUMBER_OF_PIECES()
            pieces.UpdatePiece(*map(info.Get, asked), info.Get(pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS()))
            output = vtk.vtkUnstructuredGrid.GetData(outputs)
            output.ShallowCopy(pieces.GetOutput())
            output.GetInformation().Set(vtk.vtkDataObject.DATA_TIME_STEP(), time)
            return 1

    def whole():
        source = vtk.vtkCellTypeSource(cell_type=vtk.VTK_HEXAHEDRON, blocks_dimensions=(4, 2, 2), output_precision=1)
        source.Update()
        grid = source.GetOutput()
        vtk_to_numpy(grid.GetPoints().GetData())[:] *= 5
        grid.GetPointData().Initialize()
        return grid

    return Block(nInputPorts=0, nOutputPorts=1, outputType="vtkUnstructuredGrid")


def vtk_save(name, data, writer=None, **settings):
    writer = writer or (vtk.vtkDataSetWriter if name.endswith(".vtk") else vtk.vtkXMLUnstructuredGridWriter)
    writer = writer(file_name=name, **settings)
    if isinstance(data, vtk.vtkAlgorithm):
        writer.SetInputConnection(data.GetOutputPort())
    else:
        writer.SetInputData(data)
    writer.Write()


def with_vtk():
    source = vtk_block()
    source.Update()
    block = vtk.vtkUnstructuredGrid()
    block.DeepCopy(source.GetOutputDataObject(0))
    labels = vtk.vtkStringArray(name="material")
    for _ in range(block.GetNumberOfCells()):
        labels.InsertNextValue("7010 T7651")
    block.GetCellData().AddArray(labels)
    block.GetCellData().AddArray(vtk_array("first", (np.arange(16) == 0).astype(np.uint8)))
    vtk_save("block-ascii.vtu", block, data_mode=0)
    vtk_save("block-inline.vtu", block, data_mode=1, block_size=512)
    vtk_save("block-inline-plain.vtu", block, data_mode=1, compressor_type=0, header_type=64)
    vtk_save("block-appended.vtu", block, header_type=64)
    vtk_save("block-raw.vtu", block, encode_appended_data=False, compressor_type=0, byte_order=0)
    vtk_save("block-lzma.vtu", block, encode_appended_data=False, compressor_type=3)
    vtk_save("lz4.vtu", block, compressor_type=2)
    for version in (42, 51):
        vtk_save(f"block-{version}.vtk", block, vtk.vtkUnstructuredGridWriter, file_version=version)
        vtk_save(f"block-{version}-binary.vtk", block, vtk.vtkUnstructuredGridWriter, file_version=version, file_type=2)
    vtk_save("block-pieces.vtu", vtk_block(), number_of_pieces=2, ghost_level=1)
    vtk_save(
        "block.pvtu", vtk_block(), vtk.vtkXMLPUnstructuredGridWriter, number_of_pieces=2, end_piece=1, ghost_level=1
    )

    image = vtk.vtkImageData(dimensions=(5, 3, 3), spacing=(5, 5, 5))
    places = np.array([image.GetPoint(node) for node in range(45)])
    image.GetPointData().SetTensors(vtk_array("S", tensors(places)))
    vtk_save("block-image.vtk", image)
    voxels = vtk.vtkAppendFilter()
    voxels.AddInputData(image)
    vtk_save("block-voxels.vtu", voxels)

    timed = vtk_block()
    timed.times = tuple(STEPS)
    vtk_save("steps.exo", timed, vtk.vtkIOSSWriter)
    writer = vtk.vtkXMLUnstructuredGridWriter(file_name="steps.vtu", number_of_time_steps=2)
    writer.SetInputData(block)
    writer.Start()
    for time, share in STEPS.items():
        with_stress(block, share).Modified()
        writer.WriteNextTime(time)
    writer.Stop()
    block.GetCellData().Initialize()
    vtk_save("block.xmf", block, vtk.vtkXdmfWriter, light_data_limit=10**6)

    quadratic = ["QuadraticTetra", "QuadraticPyramid", "QuadraticWedge", "QuadraticHexahedron"]
    vtk_save("cells-linear.vtu", vtk_cells("Tetra", "Pyramid", "Wedge", "Voxel", "Line"))
    vtk_save("cells-quadratic.vtu", vtk_cells(*quadratic))
    vtk_save("cells-quadratic.vtk", vtk_cells(*quadratic))
    vtk_save("cells-quadratic.exo", vtk_cells(*quadratic), vtk.vtkIOSSWriter)
    vtk_save("cells-complete.vtu", vtk_cells("BiQuadraticQuadraticWedge", "TriQuadraticHexahedron"))
    vtk_save("cells-cubic.vtu", vtk_cells(("LagrangeTetra", 20), ("LagrangeWedge", 40), ("LagrangeHexahedron", 64)))
    vtk_save("cells-shells.vtu", vtk_cells("Pixel", "QuadraticTriangle", "QuadraticQuad", "BiQuadraticQuad"))
    vtk_save("mixed-order.vtu", vtk_cells("QuadraticLinearWedge"))
    vtk_save("prism.vtu", vtk_cells("Hexahedron", "HexagonalPrism"))


if __name__ == "__main__":
    import gmsh
    import vtk
    from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtk.util.vtkAlgorithm import VTKPythonAlgorithmBase

    os.chdir(sys.argv[1] if sys.argv[1:] else Path(__file__).parent)
    with_gmsh()
    with_vtk()
