/* A plane flow on the mesh, which knows only three dimensions.
 *
 * The plane's x and y are lifted to the mesh's x and z, since its blocks are cut along x and its lines run
 * along z. Its y is flat, and points against the plane's normal: a circulation gamma is the strength
 * (0, -gamma, 0). Nothing here is collective. */
#ifndef VRING_MESH_GRID_PLANE_H
#define VRING_MESH_GRID_PLANE_H

#include "base/bounds.h"
#include "base/domain.h"
#include "parallel/table.h"

/* The mesh's axis for an axis of the domain, and the other way round. */
static inline int vring_lifted_axis(const vring_domain *domain, int axis) {
  return vring_domain_dimension(domain) == 3 || axis == 0 ? axis : 3 - axis;
}

/* A vector of three components, or back again. */
void vring_lift_vector(const vring_domain *domain, vring_symmetry symmetry, const double *vector,
                       double *lifted);

/* A domain in space stays as it is. */
vring_domain vring_lift_domain(const vring_domain *domain);

/* Replaces `space` by the rows of `plane`, which are points or sources. */
vring_status vring_lift_rows(const vring_table *plane, vring_table *space);
/* Replaces `plane` by the points or velocities in `space`; with a `width` of 3, by the strengths or their
 * rates too. */
vring_status vring_lower_rows(const vring_table *space, int width, vring_table *plane);

vring_bounds vring_lift_bounds(const vring_domain *domain, const vring_bounds *bounds);

#endif
