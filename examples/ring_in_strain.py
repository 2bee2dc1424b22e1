"""A ring in a flow that squeezes along its axis. Its radius grows as exp(rate t / 2)."""
import numpy as np

import vring

RATE = 0.5
case = {
    "elements": "particles",
    "kernel": {"type": "gaussian", "delta": 0.1},
    "grid": {"spacing": 0.1},
    "rezone": {"method": "none"},
    "time": {"step": 0.05, "end": 2},
}
angle = np.linspace(0, 2 * np.pi, 256, endpoint=False)
position = np.column_stack([np.cos(angle), np.sin(angle), 0 * angle])
strength = 0.2 * np.cross([0, 0, 1], position) * 2 * np.pi / len(angle)  # circulation times length

with vring.Run(case, position=position, strength=strength) as run:
    run.external_velocity = lambda t, x: RATE * x * [0.5, 0.5, -1]
    print("time  radius   exact    circulation")
    while run.running:
        run.step()
        if run.steps % 10 == 0:
            radius = np.hypot(*run.position.T[:2]).mean()
            circulation = np.linalg.norm(run.strength, axis=1).sum() / (2 * np.pi * radius)
            print(f"{run.time:<5.3g} {radius:.5f}  {np.exp(RATE * run.time / 2):.5f}  {circulation:.5f}")
