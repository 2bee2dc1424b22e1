/* Joins a file's lines into curves, by the points that their ends share, whatever their order and direction.
 * It holds one number for each of their points. Not collective. */
#ifndef VRING_INPUT_DATA_CHAINS_H
#define VRING_INPUT_DATA_CHAINS_H

#include "parallel/table.h"

/* Rows are the index of a point, and a flag that a line starts with it. Replaces them by rows in which the
 * flag starts a curve. A curve runs the way that most of its points did. */
vring_status vring_chain_lines(vring_table *route);

#endif
