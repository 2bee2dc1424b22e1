/* Tables of a quantity against time: a body's path, or a stream. Not collective. */
#ifndef VRING_INPUT_DATA_SERIES_H
#define VRING_INPUT_DATA_SERIES_H

#include "base/notices.h"
#include "base/table.h"
#include "input/data/request.h"
#include "parallel/files/files.h"

/* Replaces `rows` by a time and vectors of three components each: a displacement and a turn, or a velocity.
 * In the plane the turn is along z. Refuses times that do not rise, and values that jump. */
vring_status vring_series_read(const char *path, vring_data_purpose purpose, int dimension,
                               vring_notices *notices, vring_table *rows);

/* Whether a series from `first` to `last` serves a run from `start` to `end`. If not, `cause` says why. */
bool vring_series_covers(double first, double last, double start, double end, vring_path *cause);

#endif
