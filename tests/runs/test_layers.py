"""The includes of src/ against the layers of docs/architecture.md."""
import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

from harness import ROOT

SOURCE = ROOT / "src"
INCLUDES = [
    (path.relative_to(SOURCE), Path(name))
    for path in SOURCE.glob("*/**/*")
    if path.suffix in (".c", ".h", ".cpp", ".cu", ".cuh")
    for name in re.findall(r'#include "(?!vring/)(.*?)"', path.read_text())
]


def test_a_layer_includes_only_those_below_it():
    layers = re.findall(r"^\| `src/(\w+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    assert len(INCLUDES) > 500
    assert [pair for pair in INCLUDES if layers.index(pair[1].parts[0]) < layers.index(pair[0].parts[0])] == []


@pytest.mark.parametrize(
    "unit", [lambda path: path.with_suffix(""), lambda path: path.parent], ids=["files", "folders"]
)
def test_no_includes_form_a_circle(unit):
    """A header and its source count as one file."""
    graph = defaultdict(set)
    for source, header in INCLUDES:
        graph[unit(source)] |= {unit(header)} - {unit(source)}
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError


def test_only_the_calls_that_steer_a_module_know_it_by_name():
    outside = {
        (str(source), str(header)) for source, header in INCLUDES if header.parts[0] == "modules" != source.parts[0]
    }
    assert outside == {("run/steer.c", f"modules/{name}.h") for name in ("external", "tracers", "bodies/driven")}


@pytest.mark.parametrize("layer", ["geometry", "kernels", "base"])
def test_the_lowest_layers_need_no_mpi(layer):
    assert {header.parts[0] for source, header in INCLUDES if source.parts[0] == layer} <= {layer, "base"}
    assert not any("mpi.h" in path.read_text() for path in (SOURCE / layer).rglob("*.[ch]"))


def test_petsc_is_used_through_its_public_headers():
    assert not any("petsc/private" in path.read_text() for path in SOURCE.rglob("*.[ch]"))
