/* Users' own points, from text or HDF5. */
#ifndef VRING_ELEMENTS_DATA_FILE_H
#define VRING_ELEMENTS_DATA_FILE_H

#include "elements/budget.h"

/* Collective. Reads the file that the input's `key` names into equal blocks: position, then with
 * `strengths` the strength. Text is streamed through rank 0, which holds two blocks at most. */
vring_status vring_data_read(vring_team *team, const vring_budget *budget, const char *key, bool strengths,
                             vring_table *rows);

#endif
