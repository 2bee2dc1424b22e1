/* The lines round a block that a stencil reaches, without the corners.
 *
 * A halo points at the block's own lines wherever it can, as across a period. Only lines of other ranks and
 * mirror images are copied. Past an open end there are zeros. */
#ifndef VRING_MESH_SOLVER_HALO_H
#define VRING_MESH_SOLVER_HALO_H

#include "kernels/node_loops.h"
#include "mesh/grid/node_field.h"
#include "parallel/buffers.h"

enum { VRING_MOST_HALO_SOURCES = 6 }; /* the components of two fields */

/* One component of a field. */
typedef struct {
  const vring_node_field *field;
  int component;
} vring_halo_source;

/* The lines of a source at one x, or at one y. */
typedef struct {
  const double *first;
  int64_t stride;
} vring_layer;

typedef struct {
  const vring_grid *grid;
  int depth;
  bool is_narrow;                                        /* all its sources are */
  vring_halo_source sources[2][VRING_MOST_HALO_SOURCES]; /* that are needed along x, and along y */
  int source_count[2];

  /* vring_halo_fill sets the rest. */
  vring_layer *layers[2];
  struct {
    int node; /* -1 past an open end */
    bool reflects;
  } along_z[2][VRING_STENCIL_REACH]; /* by end and distance */
  vring_buffers buffers[2];
  vring_scratch memory;
} vring_block_halo;

#define HALO(name, its_grid, its_depth) \
  RELEASED_BY(vring_block_halo_free) vring_block_halo name = {.grid = (its_grid), .depth = (its_depth)}

/* Asks for a source along x or y, and returns its index there. */
static inline int vring_halo_add(vring_block_halo *halo, int axis, vring_halo_source source) {
  for (int s = 0; s < halo->source_count[axis]; s++)
    if (halo->sources[axis][s].field == source.field && halo->sources[axis][s].component == source.component)
      return s;
  halo->sources[axis][halo->source_count[axis]] = source;
  return halo->source_count[axis]++;
}

/* Collective. The sources must not change while the halo is in use. */
vring_status vring_halo_fill(vring_block_halo *halo);
void vring_block_halo_free(vring_block_halo *halo);

/* The line at `layer` along the axis, and at `across` along the other. Both count from the block's first. */
static inline const double *vring_halo_line(const vring_block_halo *halo, int axis, int source, int64_t layer,
                                            int64_t across) {
  const vring_layer *found = &halo->layers[axis][(layer + halo->depth) * halo->source_count[axis] + source];
  return found->first + across * found->stride;
}

/* The doubles that a line takes with its ends. */
static inline int vring_extended_pitch(const vring_grid *grid) {
  return vring_line_pitch(grid) + 2 * VRING_STENCIL_REACH;
}

/* Copies a line into `extended`, with `depth` more nodes at each end. Returns the place of its first node. */
const double *vring_halo_extend(const vring_block_halo *halo, vring_halo_source source, int64_t x, int64_t y,
                                double *extended);

#endif
