"""A thin ring's speed against theory, over a range of cores. Run it alone, or under mpirun."""
import numpy as np

import vring

print("delta   speed    theory")
for delta in (0.2, 0.1, 0.05, 0.025):
    case = {
        "elements": "filaments",
        "kernel": {"type": "rosenhead_moore", "delta": delta},
        "ring": [{"radius": 1, "circulation": 1, "points": round(60 / delta)}],
        "time": {"steps": 2},
    }
    with vring.Run(case) as run:
        run.finish()
        speed = run.position[:, 2].mean() / run.time
    print(f"{delta:<7} {speed:.5f}  {(np.log(8 / delta) - 1) / (4 * np.pi):.5f}")
