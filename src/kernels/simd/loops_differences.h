/* Central differences along a line of a grid, with a node's values across the lanes. */
#ifndef VRING_KERNELS_SIMD_LOOPS_DIFFERENCES_H
#define VRING_KERNELS_SIMD_LOOPS_DIFFERENCES_H

#include "kernels/simd/stencils.h"

static void line_rates(const vring_line_task *task) {
  const vring_line_task line = *task;
  for (int64_t z = 0; z < line.count; z++) {
    const double *alpha = line.strength + z * VRING_NODE_WIDTH, *u = line.velocity + z * VRING_NODE_WIDTH;
    node_values near = {0}, far = {0}, near_flux = {0}, far_flux = {0};
    UNROLLED for (int d = 0; d < 3; d++) {
      node_values strength[4], flux[4];
      UNROLLED for (int s = 0; s < 4; s++) {
        strength[s] = *(const node_values *)(alpha + line.neighbour[d][s]);
        flux[s] = alpha[line.neighbour[d][s] + d] * *(const node_values *)(u + line.neighbour[d][s]);
      }
      near += strength[2] + strength[1];
      far += strength[3] + strength[0];
      near_flux += flux[2] - flux[1];
      far_flux += flux[3] - flux[0];
    }
    node_values *rates = (node_values *)line.rates + 2 * z;
    rates[0] = *(const node_values *)u;
    rates[1] = line.stretching * (8 * near_flux - far_flux) +
               line.diffusion * (16 * near - far - 90 * *(const node_values *)alpha);
  }
}

#endif
