"""Run by pvpython: opens an XDMF index, renders each time to a PNG, and prints what it found as JSON."""
import json
import sys

from paraview import simple

reader_name, index, pictures = sys.argv[1:]
reader = simple.XDMFReader(FileNames=[index]) if reader_name == "xdmf2" else simple.Xdmf3ReaderS(FileName=[index])
reader.UpdatePipeline()
shown = reader
if "vorticity_magnitude" in reader.PointData.keys():
    level = reader.PointData["vorticity_magnitude"].GetRange()[1] / 3
    shown = simple.Contour(Input=reader, ContourBy=["POINTS", "vorticity_magnitude"], Isosurfaces=[level])
view = simple.CreateRenderView(ViewSize=[600, 400], OrientationAxesVisibility=0)
simple.ColorBy(simple.Show(shown, view), ("POINTS", "velocity"))
found = []
for number, time in enumerate(reader.TimestepValues):
    view.ViewTime = time
    shown.UpdatePipeline(time)
    simple.Render(view)
    simple.ResetCamera(view)
    simple.SaveScreenshot(f"{pictures}{number}.png", view)
    data = reader.GetDataInformation()
    found.append(
        {
            "time": time,
            "points": data.GetNumberOfPoints(),
            "cells": shown.GetDataInformation().GetNumberOfCells(),
            "bounds": data.GetBounds(),
            "components": reader.PointData["velocity"].GetNumberOfComponents(),
            "speed": reader.PointData["velocity"].GetRange(-1)[1],
            "ranges": {
                name: [array.GetRange(c) for c in range(array.GetNumberOfComponents())]
                for name, array in reader.PointData.items()
            },
        }
    )
print(json.dumps(found))
