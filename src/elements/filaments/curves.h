/* Filaments from users' own curves. */
#ifndef VRING_ELEMENTS_FILAMENTS_CURVES_H
#define VRING_ELEMENTS_FILAMENTS_CURVES_H

#include "elements/budget.h"

/* Collective. Adds a filament for each [[curve]] to `nodes`, numbered from `first_filament`. */
vring_status vring_curves_append(vring_team *team, const vring_budget *budget, double first_filament,
                                 vring_table *nodes);

#endif
