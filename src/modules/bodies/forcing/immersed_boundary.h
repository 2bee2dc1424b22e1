/* No-slip solids on the mesh, by an immersed boundary with direct forcing:
 *
 *   d(omega)/dt = ... + curl f,   f(x) = sum over markers k of F_k delta_h(x - X_k)
 *
 * The fluid is also computed inside a solid, and the forces F_k make it move with the solid. During a
 * step, the forces of the previous step act. After it, impulses P_k remove the slip that is left at the
 * markers, and F_k += P_k / dt. So fluid that leaks through a wall in one step is corrected in the next,
 * however thin the wall. */
#ifndef VRING_MODULES_BODIES_FORCING_IMMERSED_BOUNDARY_H
#define VRING_MODULES_BODIES_FORCING_IMMERSED_BOUNDARY_H

#include "geometry/measures.h"
#include "mesh/solver/solver.h"
#include "modules/bodies/forcing/delta_kernel.h"

/* The bodies at one time, as the method sees them. Vectors are on the mesh's axes; see mesh/grid/plane.h. */
typedef struct {
  int count;
  const vring_motion *motions; /* these three have an entry for each body */
  const vring_solid_measures *measures;
  const vring_kinematics *states;
  double stream_acceleration[3];
  const vring_table *markers; /* of vring_marker, in equal blocks */
} vring_boundary;

/* The bounding box of all markers. */
vring_bounds vring_boundary_bounds(const vring_boundary *boundary);

/* The rest are collective. */

/* Spreads the markers' forces to the nodes of `force`: those for a stage, or the whole ones of the latest
 * step. */
vring_status vring_boundary_add_forces(const vring_boundary *boundary, bool is_whole, vring_solver *solver,
                                       const vring_node_field *force);

typedef struct {
  vring_mesh *mesh; /* round the bodies alone, which it refits */
  int degree;       /* of the polynomial in impulses.h */
  bool starts_spin; /* sets the fluid inside a spinning body turning at once */
  /* The impulses divided by `duration` are added to the forces, unless it is 0. Only `share` of them is
   * applied to the fluid. */
  double duration, share;
  /* May be NULL. Adds any velocity that does not come from the mesh, at the given points. */
  vring_status (*add_velocity)(void *context, const vring_table *points, vring_table *velocities);
  void *context;
} vring_correction;

/* Removes the slip at the markers, by changing the solver's strengths. Sets `slip` to the
 * largest that there was at this rank's markers. */
vring_status vring_boundary_correct(const vring_boundary *boundary, const vring_correction *correction,
                                    vring_solver *solver, double *slip);

/* The force and the torque of the fluid on a body. The torque is about its centre. */
typedef struct {
  double force[3], torque[3];
} vring_load;

/* All but the part that accelerates the fluid inside. The accelerations must be the means over the latest
 * step. */
vring_status vring_boundary_loads(const vring_boundary *boundary, vring_comm *comm, double spacing,
                                  vring_load *loads);

#endif
