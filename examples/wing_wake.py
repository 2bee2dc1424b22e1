"""An elliptic wing that starts at once, as a lifting line. Each step sheds a row of vortex loops into the wake, and
the wake's downwash sets the next circulation. The lift tends to Prandtl's. It writes out/wing-wake."""
import numpy as np

import vring

SPAN, ASPECT_RATIO, ANGLE, PANELS, STEP = 1.0, 6.0, 0.1, 16, 0.05  # the stream's speed is 1
edges = -SPAN / 2 * np.cos(np.linspace(0, np.pi, PANELS + 1))
middles = -SPAN / 2 * np.cos(np.pi * (np.arange(PANELS) + 0.5) / PANELS)
chords = 4 * SPAN / (np.pi * ASPECT_RATIO) * np.sqrt(1 - (2 * middles / SPAN) ** 2)


def loop(left: float, right: float) -> list[list[float]]:
    """Across the wing's line from left to right, and back one step downstream."""
    along = np.linspace(0, STEP, 4, endpoint=False)
    return [[0, left, 0], *([x, right, 0] for x in along), [STEP, right, 0], *([STEP - x, left, 0] for x in along)]


case = {
    "elements": "filaments",
    "kernel": {"type": "winckelmans", "delta": 0.02},
    "domain": {"stream": [1, 0, 0]},
    # A vortex lattice: its loops keep their nodes, and are far coarser than the guard asks of filaments.
    "refine": {"max_length": np.inf},
    "time": {"step": STEP, "end": 2, "integrator": "euler", "guard": False},
    "output": {"every": 10},
}
nodes = np.concatenate([loop(left, right) for left, right in zip(edges, edges[1:])])
wing = np.column_stack([0 * middles, middles, 0 * middles])
circulation = np.zeros(PANELS)

with vring.Run(case, output="out/wing-wake") as run:
    print("time  lift   Prandtl")
    while run.running:
        run.add_elements(nodes, circulation + 1e-12, loop_sizes=[len(nodes) // PANELS] * PANELS)
        downwash = -run.velocity_at(wing)[:, 2]
        circulation += 0.3 * (np.pi * chords * (ANGLE - downwash) - circulation)  # relaxed, to keep it stable
        run.step()
        if run.steps % 10 == 0:
            lift = 2 * circulation @ np.diff(edges) / (SPAN**2 / ASPECT_RATIO)
            print(f"{run.time:<5.3g} {lift:.3f}  {2 * np.pi * ANGLE / (1 + 2 / ASPECT_RATIO):.3f}")
