/* Steering a run: the caller's own elements and tracers, an external velocity, the motion of bodies, and
 * the velocity at any points.
 *
 * Functions that return a status are collective, as in run.h. After VRING_BAD_INPUT the run is as it was.
 * Arrays hold one point after another, a rank may give none, and no pointer to one is kept. */
#ifndef VRING_STEER_H
#define VRING_STEER_H

#include "vring/run.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* This rank's new particles, blobs or closed filaments. A sheet takes none. Zero every member that you do not
 * set. */
typedef struct {
  int64_t count;          /* particles, blobs, or the nodes of all loops */
  const double *position; /* count x dimension */
  const double *strength; /* count x strength_components; for filaments, one circulation for each loop */
  int64_t loops;
  const int64_t *loop_sizes; /* the nodes of each, at least 3. The last joins the first */

  /* With a radius, the points are loops for particles too, and each is the centre line of a core, as a
   * [[curve]] is. All ranks give the same three. */
  double core_radius;
  int64_t filaments; /* in a core of filaments; 0 for as many as it needs */
  bool is_gaussian;  /* or else uniform */
} vring_new_elements;

/* As vring_run_create, with these beside any that the case gives. A restart from a checkpoint ignores them.
 * If there are none at all, the run waits: it starts, and writes step 0, with the first that are added. */
vring_status vring_run_create_from(MPI_Comm comm, const vring_case *input, const vring_run_options *options,
                                   const vring_new_elements *elements, vring_run **result);

/* Between steps. Elements may then be on other ranks and in another order. */
vring_status vring_run_add_elements(vring_run *run, const vring_new_elements *elements);

/* Between steps. `mask` has a value for each of this rank's `count` elements, as vring_run_read gives them,
 * and those that are true go. A filament goes whole or not at all, and some element must stay. */
vring_status vring_run_remove_elements(vring_run *run, int64_t count, const bool *mask);

/* Between steps. Replaces all tracers by these, which may then be on other ranks. */
vring_status vring_run_set_tracers(vring_run *run, int64_t count, const double *points);

/* Writes the snapshot and the row of diagnostics of the present step, unless they are written. If the caller
 * has changed the run since its snapshot, that goes to previous.N. */
vring_status vring_run_snapshot(vring_run *run);

/* Sets `velocities` for `count` points, which may be 0, and returns 0. Any other result fails the run on all
 * ranks. All ranks call it equally often, so it may communicate. It must not call vring on this run. */
typedef int vring_external_velocity(void *context, double time, int64_t count, const double *positions,
                                    double *velocities);

/* Adds a velocity to that of the vorticity, at every stage from now on; NULL takes it away. It should have no
 * divergence. Its gradient stretches particles, so it is also asked for beside each. A checkpoint does not
 * hold it. Call this on all ranks. */
void vring_run_set_external_velocity(vring_run *run, vring_external_velocity *function, void *context);

/* Sets a body's displacement and turn at that time, and returns 0. Any other result fails the run on all
 * ranks. In space the turn is a vector whose length is the angle; in the plane it is one angle, and the
 * displacement has two numbers. Ranks call it unequally often, and slightly past the present step, so it must
 * not communicate. It must be smooth, give the same on all ranks, and not call vring on this run. */
typedef int vring_body_motion(void *context, double time, double *displacement, double *turn);

/* Between steps. Adds that motion to what the keys of the body with this index give it. It must start where
 * the latest such function left the body, or at 0. NULL leaves the body there. A checkpoint does not hold it.
 */
vring_status vring_run_set_body_motion(vring_run *run, int body, vring_body_motion *function, void *context);

/* The whole velocity at the present time, with the stream and the external one. */
vring_status vring_run_velocity_at(vring_run *run, int64_t count, const double *points, double *velocities);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
