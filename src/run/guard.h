/* Watches what the equations conserve or bound. It warns of drift, and tells when a run has plainly blown up.
 * docs/choosing.md lists its limits. All collective. */
#ifndef VRING_RUN_GUARD_H
#define VRING_RUN_GUARD_H

#include "run/stepper.h"

typedef struct {
  bool energy_is_due;
  vring_text
      verdict; /* what blew up, and the likely cause; empty if nothing did, or if the run is to go on */
} vring_guard;

/* Notes what later steps are compared with, unless a checkpoint had that. Warns of a step that is too long.
 */
vring_status vring_guard_begin(const vring_stepper *stepper);
/* Before a step. Starts afresh if the caller has steered the flow since the last. */
vring_status vring_guard_renew(const vring_stepper *stepper);
/* A pass over the elements, straight after a step and before they are split or rezoned. */
vring_status vring_guard_glance(const vring_stepper *stepper, vring_guard *guard);
/* Looks at the energy if a glance has called for that, or if it is `at_hand` for the diagnostics. */
vring_status vring_guard_look(const vring_stepper *stepper, bool at_hand, vring_guard *guard);

#endif
