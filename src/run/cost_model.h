/* How long a velocity evaluation takes on P ranks, from rates that are measured on the spot.
 *
 *   direct:  work / P + (P - 1) (latency + the part of a block's transfer that summing does not hide)
 *   fast:    work / P + (bytes of the halo, and of sorting or transposing) / bandwidth
 *
 * plus the latency of a fixed number of collectives. docs/performance.md compares it with measured runs. */
#ifndef VRING_RUN_COST_MODEL_H
#define VRING_RUN_COST_MODEL_H

#include "elements/flow.h"

typedef struct {
  vring_method method;
  double count;     /* sources */
  double work;      /* seconds of one rank for a whole evaluation */
  double row_bytes; /* of a source */
  double leaf;      /* sources in a box of the tree or a cell of the mesh */
  int dimension;
  double latency, bandwidth; /* seconds, and bytes a second, between the first rank and the last */
  bool network_measured;     /* false on one rank, where typical values stand in */
} vring_cost_model;

/* Collective. Takes a fraction of a second, or for a fast method two evaluations. */
vring_status vring_cost_measure(vring_flow *flow, vring_cost_model *model);
double vring_cost_seconds(const vring_cost_model *model, double ranks);

#endif
