/* Viscosity passes strength between elements. So it has its value only while they fill the grid evenly, and
 * reach past the vorticity. */
#ifndef VRING_ELEMENTS_GRID_ROOM_H
#define VRING_ELEMENTS_GRID_ROOM_H

#include "elements/flow.h"

/* Collective. Where they do not, puts them on the grid with empty ones around them, and sets `changed`. */
vring_status vring_make_room(vring_flow *flow, bool *changed);

/* Whether to call that after this step. Rezoning that `interpolates` often makes its own room. */
bool vring_room_needs_watching(const vring_flow *flow, bool interpolates);

/* Collective. Whether rows of position and strength are mostly a grid spacing apart in every direction, as
 * samples of a field are, and single vortices are not. */
vring_status vring_rows_fill_grid(vring_flow *flow, const vring_table *rows, bool *is_field);

#endif
