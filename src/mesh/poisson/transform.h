/* A vector field on a grid, to its Fourier modes and back, in pencils.
 *
 * Lines along z are transformed in their blocks. The ranks of a row of blocks then trade their parts, so that
 * each has whole lines along y for some modes in z. Those of a column do the same for x. Lines that hold only
 * padding are never made. Each line is transformed alone, so neither ranks nor threads change a bit. */
#ifndef VRING_MESH_POISSON_TRANSFORM_H
#define VRING_MESH_POISSON_TRANSFORM_H

#include <complex.h>

#include "kernels/pair_sum.h"
#include "mesh/grid/node_field.h"
#include "mesh/poisson/fft_axis.h"
#include "mesh/poisson/transpose.h"

typedef struct {
  const vring_grid *grid;       /* not owned */
  const vring_fft_loops *loops; /* in single precision if the grid is narrow */
  vring_fft_axis fft_axis[3];
  vring_index_range modes[3]; /* this rank's */
  vring_fft_plan plans[3];
  vring_scratch memory;
  vring_transposition row, column;
  void *before, *after;               /* a transposition */
  int64_t buffer_size;                /* in doubles */
  struct vring_fft_work *work_spaces; /* one for each thread */
  vring_tasks *other_work;            /* may be set: each transposition does a share of it while it waits */
  double unit; /* may be set: about the largest value of a field, which keeps floats within their range */

  /* Of the latest field. */
  vring_symmetry symmetry;
  bool is_kept;
  void *kept; /* made on first use */
} vring_transform;

/* All modes along x of the three components, for one mode in y and a mode in z in each lane. */
typedef struct {
  int y, z; /* among this rank's; z is that of the first lane */
  int lanes;
  int64_t index; /* among this rank's bundles */
  void *component[3];
} vring_mode_bundle;

/* Changes the modes in place. Threads call it at once, each with its own y unless the grid is flat. */
typedef void vring_mode_function(const void *context, const vring_mode_bundle *bundle);

static inline int vring_bundles_along_z(const vring_transform *transform) {
  return (transform->modes[2].count + transform->loops->lanes - 1) / transform->loops->lanes;
}

/* One mode of a bundle, for work that need not be fast. */
double complex vring_mode_get(const vring_transform *transform, const void *component, int x, int lane);
void vring_mode_set(const vring_transform *transform, void *component, int x, int lane, double complex value);

/* Not collective. Free the transform even if this fails. */
vring_status vring_transform_create(const vring_grid *grid, const vring_simd *simd,
                                    vring_transform *transform);
void vring_transform_free(vring_transform *transform);

/* Collective. Transforms the field over transform->unit, without dividing by the lengths. It `keeps` the
 * modes if they are to be filtered more than once. */
vring_status vring_transform_forward(vring_transform *transform, const vring_node_field *field, bool keeps);

/* Collective. Applies `change` to those modes. Unless `out` is NULL, it transforms them back into that, times
 * `scale`. */
vring_status vring_transform_filter(vring_transform *transform, vring_mode_function *change,
                                    const void *context, double scale, const vring_node_field *out);

#endif
