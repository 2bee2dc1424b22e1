"""Users' files in each format that vring reads, for the tests and the loading benchmark."""
from __future__ import annotations

import base64
import io
import zlib
from typing import Callable

import h5py
import numpy as np

from harness import Array


def rows_as_text(rows: Array, separator: str = " ") -> str:
    text = io.StringIO()
    np.savetxt(text, rows, "%.17g", separator)
    return text.getvalue()


def in_space(plane: Array) -> Array:
    return np.column_stack([plane, np.zeros(len(plane))])


def tecplot_points(x: Array, u: Array) -> bytes:
    head = f'TITLE = "A field"\nVARIABLES = "X"\n"Y" "U"\n"V"\nZONE T="one", I={len(x)}, F=POINT\n'
    return (head + rows_as_text(np.hstack([x, u]))).encode()


def tecplot_blocks(x: Array, u: Array) -> bytes:
    head = f"VARIABLES = x, y, p, u, v\nZONE I={len(x)} J=1 DATAPACKING=BLOCK\n"
    return (head + rows_as_text(x.T) + f"{len(x)}*0.5\n" + rows_as_text(u.T)).encode()


def insight(x: Array, u: Array) -> bytes:
    head = 'TITLE="C:\\runs\\a.vec" VARIABLES="X m", "Y m", "U m/s", "V m/s", "CHC", '
    head += f'DATASETAUXDATA Application="PIV" ZONE I={len(x)}, J=1, F=POINT\n'
    return (head + rows_as_text(np.column_stack([x, u, np.ones(len(x))]), ", ")).encode()


def davis(x: Array, u: Array) -> bytes:
    head = f'#DaVis 8.1.6 2D-vector 16 1 {len(x)} "position" "m" "position" "m" "velocity" "m/s"\n'
    return (head + rows_as_text(np.hstack([x, u]), "\t").replace(".", ",")).encode()


def openpiv(x: Array, u: Array) -> bytes:
    return ("# x\ty\tu\tv\tflags\tmask\n" + rows_as_text(np.hstack([x, u, 0 * u]), "\t")).encode()


def paraview_csv(x: Array, u: Array) -> bytes:
    head = '"velocity:0","velocity:1","velocity:2","Points:0","Points:1","Points:2"\n'
    return (head + rows_as_text(np.hstack([in_space(u), in_space(x)]), ",")).encode()


def legacy_vtk(x: Array, u: Array, binary: bool = False) -> bytes:
    def numbers(plane: Array) -> bytes:
        return in_space(plane).astype(">f8").tobytes() + b"\n" if binary else rows_as_text(in_space(plane)).encode()

    head = f"# vtk DataFile Version 5.1\nA field\n{'BINARY' if binary else 'ASCII'}\nDATASET POLYDATA\n"
    head += f"POINTS {len(x)} double\n"
    return head.encode() + numbers(x) + f"POINT_DATA {len(x)}\nVECTORS velocity double\n".encode() + numbers(u)


def vtu(x: Array, u: Array, packed: bool = False) -> bytes:
    def array(name: str, plane: Array) -> str:
        text = rows_as_text(in_space(plane)) if not packed else ""
        if packed:
            raw, size = in_space(plane).tobytes(), 1 << 15
            blocks = [zlib.compress(memoryview(raw)[at:][:size], 1) for at in range(0, len(raw), size)]
            lengths = np.array([len(blocks), size, len(raw) % size, *map(len, blocks)], "<u8")
            text = (base64.b64encode(lengths.tobytes()) + base64.b64encode(b"".join(blocks))).decode()
        form = "binary" if packed else "ascii"
        return f'<DataArray type="Float64" Name="{name}" NumberOfComponents="3" format="{form}">\n{text}</DataArray>\n'

    packing = ' compressor="vtkZLibDataCompressor"' if packed else ""
    return (
        f'<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" header_type="UInt64"{packing}>\n<UnstructuredGrid>\n'
        f'<Piece NumberOfPoints="{len(x)}" NumberOfCells="0">\n<PointData>\n{array("velocity", u)}</PointData>\n'
        f'<Points>\n{array("Points", x)}</Points>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n'
    ).encode()


def hdf5(x: Array, u: Array) -> bytes:
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file["X"], file["velocity"] = x, u
    return image.getvalue()


def vect(*curves: Array) -> bytes:
    head = f"VECT\n{len(curves)} {sum(map(len, curves))} 0\n"
    head += " ".join(str(-len(curve)) for curve in curves) + "\n" + "0 " * len(curves) + "\n"
    return (head + rows_as_text(np.vstack(curves))).encode()


# Each takes the points and the velocities of a field in the plane.
TEXT_FORMATS: dict[str, Callable[[Array, Array], bytes]] = {
    "Tecplot, points": tecplot_points,
    "Tecplot, blocks": tecplot_blocks,
    "Insight": insight,
    "DaVis": davis,
    "OpenPIV": openpiv,
    "ParaView's CSV": paraview_csv,
    "legacy VTK": legacy_vtk,
    "VTU": vtu,
    "VTU, packed": lambda x, u: vtu(x, u, packed=True),
}
FORMATS = {**TEXT_FORMATS, "legacy VTK, binary": lambda x, u: legacy_vtk(x, u, binary=True), "HDF5": hdf5}
