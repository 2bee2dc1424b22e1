/* A spectrum of energy from a table of k and E. Not collective. */
#ifndef VRING_INPUT_DATA_SPECTRUM_H
#define VRING_INPUT_DATA_SPECTRUM_H

#include "base/notices.h"
#include "input/data/layout.h"
#include "parallel/table.h"

/* Replaces `spectrum` by at least two rows that start with k and E, in rising k above 0. Skips rows with no
 * E. */
vring_status vring_spectrum_read(const char *path, const vring_column_list *columns, vring_notices *notices,
                                 vring_table *spectrum);

/* A power of k between two rows, or a line if one is 0. It goes as k^4 before the first, and is 0 past the
 * last. */
double vring_spectrum_at(const vring_table *spectrum, double wavenumber);

#endif
