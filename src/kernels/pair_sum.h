/* Sums over all pairs of sources and targets in plain arrays, on the processor's best instruction set. */
#ifndef VRING_KERNELS_PAIR_SUM_H
#define VRING_KERNELS_PAIR_SUM_H

#include <stdint.h>

#include "kernels/fft.h"
#include "kernels/kernel.h"
#include "kernels/node_loops.h"
#include "kernels/series.h"
#include "kernels/stencil.h"
#include "kernels/translation.h"

typedef enum {
  VRING_VELOCITY,
  VRING_POTENTIAL,
  VRING_GRADIENT,  /* 3D: the velocity, then du_i/dx_j at 3 + 3 i + j */
  VRING_VORTICITY, /* 2D */
  VRING_BUMP,      /* 3D and 2D: the sums of b strength and of b, for a kernel from vring_bump_kernel */
  VRING_QUANTITIES
} vring_quantity;

/* The vorticity, from a row of VRING_GRADIENT. */
static inline void vring_curl_of(const double *row, double *curl) {
  for (int i = 0; i < 3; i++)
    curl[i] = row[3 + 3 * ((i + 2) % 3) + (i + 1) % 3] - row[3 + 3 * ((i + 1) % 3) + (i + 2) % 3];
}

/* A source is its position, then its strength. A target is its position. For the sheet, both are
 * first widened to this by vring_sheet_point_from. */
typedef struct {
  double x, y, strength;
  double re, im, radius, radius2, inverse_radius; /* of w = exp(2 pi (y + i x)) */
} vring_sheet_point;

/* Sources of the sheet must stay within this height, where exp(4 pi y) is far from overflow. */
#define VRING_SHEET_HEIGHT 15.0

vring_sheet_point vring_sheet_point_from(double x, double y, double strength);

/* Adds to each target's row of `results`. The same arguments give the same bits. */
typedef void vring_pair_loop(const vring_kernel *kernel, const double *sources, int64_t source_count,
                             const double *targets, int64_t target_count, double *results);

/* Cut targets at multiples of this to keep every path's vectors full, and its results the same. */
enum { VRING_TARGET_BATCH = 96 };

/* The loops of one instruction set; NULL where a kernel has no such quantity. */
typedef vring_pair_loop *vring_pair_loop_finder(const vring_kernel *kernel, vring_quantity quantity);

typedef struct {
  const char *name;
  vring_pair_loop_finder *find;
  vring_pair_loop_finder *find_single; /* for targets that lie close together, to the kernel's tolerance */
  vring_p2m_loop *add_moments;
  vring_l2p_loop *add_series_values;
  vring_translation_loop *translate;
  vring_spread_loop *spread;
  vring_gather_loop *gather;
  const vring_fft_loops *fft, *single_fft;
  const vring_node_loops *nodes;
} vring_simd;

typedef struct {
  const vring_kernel *kernel;
  vring_quantity quantity;
  vring_pair_loop *loop;
  vring_pair_loop *exact_loop; /* the same, unless that is in single precision */
  bool single;
  struct vring_gpu *gpu; /* that sums in place of the loops, in the same precision; may be NULL */
  int source_width, target_width, result_width; /* doubles in a row */
} vring_pair_sum;

vring_pair_sum vring_pair_sum_for(const vring_simd *simd, const vring_kernel *kernel,
                                  vring_quantity quantity);
/* The same in single precision, if the kernel has been readied for it (single.h) and has such a loop. */
vring_pair_sum vring_pair_sum_in_single(const vring_simd *simd, const vring_kernel *kernel,
                                        vring_quantity quantity);
vring_pair_sum vring_pair_sum_in_double(const vring_pair_sum *sum);
int vring_result_width(vring_space space, vring_quantity quantity);

#endif
