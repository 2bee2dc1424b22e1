/* Filaments from the user's files. */
#ifndef VRING_ELEMENTS_FILAMENTS_CURVES_H
#define VRING_ELEMENTS_FILAMENTS_CURVES_H

#include "elements/flow.h"

/* Collective. Adds each [[curve]]'s filaments, with numbers past the count of nodes so far. */
vring_status vring_curves_append(vring_flow *flow, vring_table *nodes);

#endif
