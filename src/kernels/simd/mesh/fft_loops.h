/* The Green's function and the derivatives in Fourier space, and the table of all loops on modes. */
#ifndef VRING_KERNELS_SIMD_MESH_FFT_LOOPS_H
#define VRING_KERNELS_SIMD_MESH_FFT_LOOPS_H

#include "kernels/simd/mesh/fft_lines.h"

INLINE void cross(const vec k[3], const cvec a[3], cvec product[3]) {
  UNROLLED for (int c = 0; c < 3; c++) product[c] =
      minus(scaled(a[(c + 2) % 3], k[(c + 1) % 3]), scaled(a[(c + 1) % 3], k[(c + 2) % 3]));
}
INLINE cvec along(const vec k[3], const cvec a[3]) {
  return plus(plus(scaled(a[0], k[0]), scaled(a[1], k[1])), scaled(a[2], k[2]));
}
INLINE vec size2(cvec a) { return a.re * a.re + a.im * a.im; }

INLINE void map_mode(vring_mode_map map, const vec k[3], vec green, cvec mode[3]) {
  const cvec psi[3] = {scaled(mode[0], green), scaled(mode[1], green), scaled(mode[2], green)};
  if (map == VRING_FORCE_TO_HEAD) {
    mode[0] = times_i(scaled(along(k, psi), all_lanes(-1)));
    mode[1] = mode[2] = scaled(psi[0], all_lanes(0));
    return;
  }
  cvec curl[3];
  cross(k, psi, curl);
  if (map == VRING_IMPULSE_TO_VELOCITY) cross(k, curl, mode);
  UNROLLED for (int c = 0; c < 3; c++) {
    mode[c] = map == VRING_TO_VELOCITY           ? times_i(curl[c])
              : map == VRING_IMPULSE_TO_VELOCITY ? scaled(mode[c], all_lanes(-1))
              : map == VRING_TO_POTENTIAL        ? psi[c]
              : map == VRING_TO_DIVERGENT_PART   ? scaled(along(k, psi), k[c])
                                                 : scaled(map == VRING_TO_GRADIENT       ? curl[0]
                                                          : map == VRING_TO_GRADIENT + 1 ? curl[1]
                                                                                         : curl[2],
                                                        -k[c]);
  }
}

INLINE void map_line(vring_mode_task task, vring_mode_map map, bool has_sums) {
  const int length = task.plan->length;
  const int *slot = task.plan->slot;
  vec k[3] = {{0}, all_lanes(task.ky), load_doubles(task.kz)};
  vec sums[VRING_MODE_SUMS] = {{0}};
  for (int x = 0; x < length; x++) {
    const vec green = load_doubles(task.green + (ptrdiff_t)LANES * (2 * x > length ? length - x : x));
    cvec mode[3];
    k[0] = all_lanes(task.kx[x]);
    UNROLLED for (int c = 0; c < 3; c++) mode[c] = ((cvec *)task.component[c])[slot[x]];
    if (has_sums) {
      const vec energy = green * (size2(mode[0]) + size2(mode[1]) + size2(mode[2]));
      sums[VRING_SUM_ENERGY] += energy;
      sums[VRING_SUM_VISCOUS] += energy * (real)task.viscous[x];
      sums[VRING_SUM_FILTER] += energy * (real)task.filter[x];
      sums[VRING_SUM_DIVERGENCE] += green * size2(along(k, mode));
    }
    map_mode(map, k, green, mode);
    UNROLLED for (int c = 0; c < 3; c++)((cvec *)task.component[c])[slot[x]] = mode[c];
  }
  if (!has_sums) return;
  UNROLLED for (int s = 0; s < VRING_MODE_SUMS; s++) * (doubles *)task.sums[s] =
      __builtin_convertvector(sums[s], doubles);
}

/* The maps of every stage get copies with no choice inside. */
static void map_modes(const vring_mode_task *task) {
  NO_SUBNORMALS();
  if (task->sums) {
    map_line(*task, VRING_TO_VELOCITY, true);
  } else if (task->map == VRING_TO_VELOCITY) {
    map_line(*task, VRING_TO_VELOCITY, false);
  } else {
    map_line(*task, task->map, false);
  }
}

#define FFT_LOOPS                                                                                  \
  {                                                                                                \
    LANES, sizeof(real), USEFUL_RADIX, prepare, transform_lines, restore_lines, transform_columns, \
        restore_columns, store_modes, load_modes, map_modes                                        \
  }

#endif
