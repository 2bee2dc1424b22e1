/* How long a velocity evaluation takes on P ranks: the work over P, what its uneven shares lose, the bytes
 * that no work hides, and the messages. docs/performance.md compares it with measured and simulated runs. */
#ifndef VRING_RUN_COST_MODEL_H
#define VRING_RUN_COST_MODEL_H

#include "velocity/field.h"

typedef struct {
  double latency;   /* seconds */
  double bandwidth; /* bytes a second for each rank, when all send */
  bool is_measured; /* else typical values stand in */
} vring_network;

typedef struct {
  vring_method method;
  int dimension;
  double count;     /* sources */
  double work;      /* seconds of one rank for a whole evaluation */
  double row_bytes; /* of a source */
  double leaf;      /* sources in a box of the tree or a cell of the mesh */

  int host_ranks; /* that fit on one host */
  vring_network within_host, between_hosts;
} vring_cost_model;

double vring_cost_seconds(const vring_cost_model *model, int ranks);

#endif
