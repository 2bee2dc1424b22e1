/* Solves (M + B) p = slip for the impulses p at the markers.
 *
 * An impulse p makes the vorticity curl p, which induces the velocity M p at the markers. M is symmetric
 * and positive semidefinite. Applying it takes one Poisson solve, on a mesh that need only hold the
 * markers. B is the slip that a thin wall allows, and is diagonal. The inverse is approximated by a Chebyshev
 * polynomial of the fourth kind (Lottes 2023).
 * Unlike conjugate gradients that is linear and takes no dot product, so the forces are smooth in time,
 * and no reduction is needed. */
#ifndef VRING_MODULES_BODIES_FORCING_IMPULSES_H
#define VRING_MODULES_BODIES_FORCING_IMPULSES_H

#include "mesh/solver/solver.h"
#include "modules/bodies/forcing/delta_kernel.h"

typedef struct {
  double position[3], impulse[3];
  double slip[3]; /* the velocity that the fluid lacks */
  double volume;  /* the point's quadrature weight */
  double normal[3];
  double compliance; /* B: the slip along the wall that a unit of impulse along it allows */
} vring_forcing_point;

static inline vring_forcing_point *vring_forcing_points(const vring_table *table) {
  return (vring_forcing_point *)table->values;
}

/* Adds `factor` times the part of a vector that lies along the point's wall. */
static inline void vring_add_along_wall(const vring_forcing_point *point, double factor,
                                        const double vector[3], double sum[3]) {
  add_scaled3(sum, -factor * dot3(vector, point->normal), point->normal);
  add_scaled3(sum, factor, vector);
}

/* The polynomial at 0: a point's impulse over its volume and slip, if that volume is small. */
double vring_impulses_gain(int degree);

/* Collective. Sets the impulses, and uses up the rest. Takes `degree` - 1 solves on `mesh`, which it fits to
 * the points' bounds. */
vring_status vring_impulses_find(const vring_solver *solver, const vring_bounds *bounds, int degree,
                                 vring_mesh *mesh, vring_table *points);

#endif
