/* Viscosity passes strength between elements. So it has its value only while they fill the grid evenly, and
 * reach past the vorticity. */
#ifndef VRING_ELEMENTS_GRID_ROOM_H
#define VRING_ELEMENTS_GRID_ROOM_H

#include "elements/flow.h"

/* Collective. Where they do not, puts them on the grid with empty ones around them, and sets `changed`. */
vring_status vring_make_room(vring_flow *flow, bool *changed);

/* Whether to call that after this step. A mesh that rezones often makes its own room, and a run of
 * format 1 that rezones goes on as it began. */
bool vring_room_needs_watching(const vring_flow *flow, bool rezones);

#endif
