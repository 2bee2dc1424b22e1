/* Whether the nodes resolve the kernel at the start. */
#ifndef VRING_ELEMENTS_FILAMENTS_RESOLUTION_H
#define VRING_ELEMENTS_FILAMENTS_RESOLUTION_H

#include "elements/flow.h"

/* Collective. `ends` are those of the segments. */
vring_status vring_warn_of_coarse_filaments(vring_flow *flow, const vring_table *ends);

#endif
