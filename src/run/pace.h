/* The length of a step, where the user gives none; and whether a given one will do. All collective. */
#ifndef VRING_RUN_PACE_H
#define VRING_RUN_PACE_H

#include "run/stepper.h"

/* The step that vring would take now. Infinite if nothing turns or diffuses. */
vring_status vring_pace_choose(const vring_stepper *stepper, double *step);

/* Whether the user's fixed step is likely to be unstable now, and if so one that would do; otherwise 0. */
vring_status vring_pace_judge(const vring_stepper *stepper, double *better);

#endif
