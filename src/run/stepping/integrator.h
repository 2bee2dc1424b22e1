/* The scheme that takes a step of a given length. run/petsc/ts.c has PETSc's TS do that. A simulated cluster
 * has no PETSc, and links a plain RK4 in its place. */
#ifndef VRING_RUN_STEPPING_INTEGRATOR_H
#define VRING_RUN_STEPPING_INTEGRATOR_H

#include "elements/flow/flow.h"

typedef struct {
  vring_flow *flow;
  char scheme[64]; /* for the banner */
  bool runge_kutta, adaptive;
  int evaluations; /* of the rate, in a step */

  /* The rest is for petsc/ts.c. */
  struct _p_TS *ts;
  struct _p_Vec *state;
  int64_t capacity; /* of this rank's part of that, in numbers */
  bool is_local;    /* each rank has a TS of its own */
  bool keeps_plan;  /* the stages of a step share its first sum's plan and owners */
  bool last_stage_is_solution;
  const double *weights; /* b_i, of a Runge-Kutta scheme with a fixed step */
  bool views_mesh;       /* `state` has no array of its own */
  bool is_half_set_up;
  int stage;           /* of the next call for the right-hand side, in this step */
  vring_status status; /* of the right-hand side, which PETSc cannot carry */
  char message[VRING_MESSAGE_SIZE];
} vring_integrator;

/* Collective. A wrong PETSc option is bad input. Free the integrator even if this fails. */
vring_status vring_integrator_create(vring_flow *flow, vring_integrator *integrator);
void vring_integrator_free(vring_integrator *integrator);

/* On a mesh, frees the stages' vectors until the next step. That makes room for the elements' rows. */
void vring_integrator_make_room(vring_integrator *integrator);

/* Refuses a state that PETSc cannot index. */
vring_status vring_integrator_admit(const vring_integrator *integrator);

/* Collective. Advances the flow's rows, whose rate must be current. An adaptive scheme may shorten the step.
 */
vring_status vring_integrator_step(vring_integrator *integrator, double *step);

#endif
