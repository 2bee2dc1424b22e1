/* The scheme that takes a step of a given length. integrator.c has PETSc's TS do that. A simulated cluster
 * has no PETSc, and links another. */
#ifndef VRING_RUN_INTEGRATOR_H
#define VRING_RUN_INTEGRATOR_H

#include "run/stepper.h"

/* Collective. Describes the scheme in the stepper. A wrong PETSc option is bad input. Free the integrator
 * even if this fails. */
vring_status vring_integrator_create(vring_stepper *stepper);
void vring_integrator_free(vring_stepper *stepper);

/* Refuses a state that PETSc cannot index. */
vring_status vring_integrator_admit(const vring_stepper *stepper);

/* Collective. Advances the flow's rows. An adaptive scheme may shorten the step. */
vring_status vring_integrator_step(vring_stepper *stepper, double *step);

/* For work that PETSc calls: keeps its failure until PETSc returns. Collective if it failed. */
void vring_integrator_note(vring_stepper *stepper, vring_status status);

#endif
