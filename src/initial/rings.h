/* Vortex rings as bundles of circular filaments. */
#ifndef VRING_INITIAL_RINGS_H
#define VRING_INITIAL_RINGS_H

#include "state/budget.h"
#include "state/filament.h"

/* Collective. The nodes of every [[ring]], in equal blocks. Leaves `rest_length` and `tag` unset. */
vring_status vring_rings_to_filaments(const vring_team *team, const vring_budget *budget, vring_table *nodes);

#endif
