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

#include "geometry/contact.h"
#include "geometry/measures.h"
#include "geometry/wetted.h"
#include "mesh/solver/solver.h"
#include "modules/bodies/forcing/delta_kernel.h"

/* The state of the bodies. Vectors are on the mesh's axes; see mesh/grid/plane.h. */
typedef struct {
  int count;
  vring_delta_kernel delta_kernel;
  vring_motion *motions; /* these three are in `memory`, with an entry for each body */
  vring_solid_measures *measures;
  vring_fine_features *features; /* only at the start */
  struct {
    double time;
    int body;
    int obstacle; /* 2 axis + end for a mirror; 6 + its index for an outflow */
  } first_plane;  /* that a body will reach */
  vring_contact_ahead contact;
  vring_scratch memory;
  vring_table markers; /* of vring_marker, in equal blocks */
  vring_table faces;   /* of vring_face, likewise */
  vring_mesh mesh;     /* round the bodies alone */

  struct {
    int64_t degree;   /* of the polynomial in impulses.h */
    double duration;  /* of the latest vring_correction */
    int64_t rounds;   /* of corrections, so far */
    bool is_sharp;    /* picks the delta kernel */
    bool has_slipped; /* and the user was warned of that */
  } checkpointed;
} vring_bodies;

/* What snapshots show of a body. */
typedef struct {
  double body;
  vring_facet facet; /* from its centre, at time 0 */
} vring_face;

/* The bounding box of all markers at that time. */
vring_bounds vring_bodies_bounds(const vring_bodies *bodies, double time);

/* The rest are collective. */

/* Spreads the markers' forces to the nodes of `force`. */
vring_status vring_bodies_add_forces(const vring_bodies *bodies, double time, vring_solver *solver,
                                     const vring_node_field *force);

typedef struct {
  double time;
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
vring_status vring_bodies_correct(vring_bodies *bodies, const vring_correction *correction,
                                  vring_solver *solver, double *slip);

/* The force and the torque of the fluid on a body. The torque is about its centre. */
typedef struct {
  double force[3], torque[3];
} vring_load;

vring_status vring_bodies_loads(const vring_bodies *bodies, vring_comm *comm, double time, vring_load *loads);

#endif
