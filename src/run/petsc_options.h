/* PETSc takes any option, and a misspelt one then does nothing. */
#ifndef VRING_RUN_PETSC_OPTIONS_H
#define VRING_RUN_PETSC_OPTIONS_H

#include "base/notices.h"

/* Call this once the time stepper has read its options. Refuses one among `words` that nothing will read, and
 * warns of one of the stepper's that came from elsewhere. A scheme that `solves` reads more at its first
 * step. */
vring_status vring_petsc_check_options(int count, char **words, bool solves, vring_notices *notices);

#endif
