/* Whether the grid and the kernel resolve a start of blobs or particles. Not collective. */
#ifndef VRING_ELEMENTS_GRID_RESOLUTION_H
#define VRING_ELEMENTS_GRID_RESOLUTION_H

#include "elements/flow.h"

/* Refuses a patch so thin that its nodes would not even add up to its circulation. */
vring_status vring_refuse_thin_patches(const vring_settings *settings);
void vring_warn_of_coarse_grid(vring_flow *flow);

#endif
