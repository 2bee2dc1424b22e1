/* The caller's own velocity, which moves elements of any kind and stretches particles. Both functions do
 * nothing without one, and otherwise call it once, at the stage's time. */
#ifndef VRING_ELEMENTS_TERMS_EXTERNAL_H
#define VRING_ELEMENTS_TERMS_EXTERNAL_H

#include "elements/flow.h"

/* To flow->rate. */
vring_status vring_external_add_to_rates(vring_flow *flow);

/* To the first columns of `velocities`. `points` has positions alone. */
vring_status vring_external_add_at(const vring_flow *flow, const vring_table *points,
                                   vring_table *velocities);

#endif
