/* Between points anywhere and the blocks of a grid. A rank treats the points in its own block in place. It
 * sends a copy of each other point to the rank whose block that is in, once it is in front of the mirrors. */
#ifndef VRING_MESH_TRANSFER_TRANSFER_H
#define VRING_MESH_TRANSFER_TRANSFER_H

#include "kernels/pair_sum.h"
#include "mesh/grid/grid.h"
#include "parallel/route.h"

typedef struct {
  const vring_grid *grid;
  const vring_simd *simd;
  vring_lattice lattice;
  double quantum;            /* may be set for the spreading, as in vring_node_map */
  const vring_table *points; /* the caller's, or `packed` */
  vring_column spread;
  vring_table packed;        /* the positions and that column, unless the caller's rows start so */
  vring_table sent, arrived; /* what became of each copy; the copies for this rank */
  vring_route route;
  vring_scratch memory;
  int64_t *offsets; /* space for each thread's vring_node_map */
  int32_t *order;   /* the points to treat here, or past their count the copies */
  int64_t count;
} vring_transfer;

#define TRANSFER(name) RELEASED_BY(vring_transfer_free) vring_transfer name = {0}

/* All but vring_transfer_free are collective. */

#define VRING_NO_COLUMN ((vring_column){0})

/* Rows start with a position. `spread` is the column, of up to three components, that will be spread, or
 * VRING_NO_COLUMN. Half a stencil must fit in the ghosts, and between each point and an open end. */
vring_status vring_transfer_create(const vring_grid *grid, const vring_simd *simd,
                                   vring_interpolation_kernel interpolation, const vring_table *points,
                                   vring_column spread, vring_transfer *transfer);

/* Takes new values of the column, for points that have not moved. The column must be the three numbers after
 * the position. It may now have another parity. */
vring_status vring_transfer_renew(vring_transfer *transfer, vring_symmetry symmetry);

/* Particle to mesh: sets the nodes of `field` from that column of the points and their mirror images. */
vring_status vring_transfer_spread(const vring_transfer *transfer, vring_grid_field *field);

/* Mesh to particle: interpolates the field at each point, into a column of `results`. */
vring_status vring_transfer_gather(const vring_transfer *transfer, vring_grid_field *field,
                                   vring_table *results, vring_column column);

void vring_transfer_free(vring_transfer *transfer);

#endif
