/* Between points anywhere and the slabs of a grid. A rank treats its own points in place, and sends copies
 * of those that touch other ranks' planes. */
#ifndef VRING_MESH_TRANSFER_H
#define VRING_MESH_TRANSFER_H

#include "kernels/pair_sum.h"
#include "kernels/window.h"
#include "mesh/grid.h"
#include "parallel/route.h"

typedef struct {
  const vring_grid *grid;
  const vring_simd *simd;
  vring_lattice lattice;
  const vring_table *points; /* not owned */
  vring_table sent, arrived; /* for each copy sent, its point's index; the copies from others */
  vring_route route;
  vring_scratch memory;
  int64_t *offsets; /* room for each thread's vring_node_map */
  int32_t *order;   /* in which to visit the points and then the copies; NULL for their own */
} vring_transfer;

#define TRANSFER(name) RELEASED_BY(vring_transfer_free) vring_transfer name = {0}

/* All but vring_transfer_free are collective. */
vring_status vring_transfer_create(const vring_grid *grid, const vring_simd *simd, vring_window window,
                                   const vring_table *points, vring_transfer *transfer);
/* Sets `field` to the spread strengths of the points, which are sources. */
void vring_transfer_spread(const vring_transfer *transfer, double *field);
/* Sets the columns of `results` from `column` on to the field's 1 or 2 vectors at each point. */
vring_status vring_transfer_gather(const vring_transfer *transfer, const double *field, int vectors,
                                   vring_table *results, int column);
void vring_transfer_free(vring_transfer *transfer);

#endif
