/* A sum of stencils along the axes, such as a curl and a Laplacian. List them, and then apply them together,
 * with one exchange of halos. Components that a field lacks, and a flat axis, are left out. */
#ifndef VRING_MESH_SOLVER_STENCILS_H
#define VRING_MESH_SOLVER_STENCILS_H

#include "kernels/differences.h"
#include "mesh/solver/halo.h"

typedef struct {
  vring_halo_source source;
  vring_central_stencil weights;
} vring_stencil;

/* Starts zeroed, but for the grid. */
typedef struct {
  const vring_grid *grid;
  vring_stencil items[3][3][VRING_MOST_STENCILS]; /* by axis, and by component of the result */
  int count[3][3];
} vring_stencils;

/* Each component of the result gets these weights on the same component of `field`. */
void vring_stencils_add_weights(vring_stencils *stencils, const vring_node_field *field, int axis,
                                const vring_central_stencil *weights);
/* The result gets `factor` times the curl, the divergence or the gradient of `field`. */
void vring_stencils_add_curl(vring_stencils *stencils, double factor, const vring_node_field *field);
void vring_stencils_add_divergence(vring_stencils *stencils, double factor, const vring_node_field *field);
void vring_stencils_add_gradient(vring_stencils *stencils, double factor, const vring_node_field *field);

/* Collective. Sets `result`, or `adds` to it. It must not be one of the sources. */
vring_status vring_stencils_apply(const vring_stencils *stencils, const vring_node_loops *loops, bool adds,
                                  const vring_node_field *result);

#endif
