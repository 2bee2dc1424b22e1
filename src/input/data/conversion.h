/* From the units that a file states to the unit of its x, and seconds. */
#ifndef VRING_INPUT_DATA_CONVERSION_H
#define VRING_INPUT_DATA_CONVERSION_H

#include "base/notices.h"
#include "input/data/layout.h"

/* Notes which columns are taken, and sets each role's factor, with a note unless all are 1. Refuses pixels
 * beside lengths. */
vring_status vring_columns_take(const vring_data_request *request, const vring_layout *layout,
                                const vring_fields *names, vring_notices *notices,
                                double factor[VRING_MOST_COLUMNS]);

#endif
