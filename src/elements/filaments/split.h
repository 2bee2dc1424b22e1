/* Splitting the segments of filaments. */
#ifndef VRING_ELEMENTS_FILAMENTS_SPLIT_H
#define VRING_ELEMENTS_FILAMENTS_SPLIT_H

#include "elements/budget.h"
#include "elements/filaments/nodes.h"

typedef struct {
  double count, count_after; /* of the nodes on all ranks: now, and once all are split */
} vring_split_forecast;

/* Collective. Refuses a refine.max_length that would take the nodes past the budget. */
vring_status vring_split_admit(vring_team *team, const vring_budget *budget, const vring_table *nodes,
                               const vring_table *ends, vring_split_forecast *forecast);

/* Collective. Halves segments until none is longer than refine.max_length, and leaves the nodes in
 * equal blocks with fresh links. Tags double if the
 * segments were `stretched`, and not merely magnified. */
vring_status vring_split(vring_team *team, const vring_budget *budget, bool stretched, vring_table *nodes,
                         vring_links *links);

#endif
