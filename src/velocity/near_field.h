/* The pair loops, between boxes of targets and the boxes of sources that are listed for them. */
#ifndef VRING_VELOCITY_NEAR_FIELD_H
#define VRING_VELOCITY_NEAR_FIELD_H

#include "kernels/pair_sum.h"
#include "parallel/query.h"

typedef struct {
  int32_t target, source; /* indices of boxes */
  int8_t image[3];        /* the source is shifted by so many periods */
} vring_box_pair;

typedef struct {
  const vring_cloud *sources;
  vring_boxes source_boxes;    /* may include ones that no pair names */
  const double *source_counts; /* on all ranks together */
  const vring_table *targets;  /* in the form that the pair loop takes */
  const vring_range *target_boxes;
  const vring_box_pair *pairs; /* sorted by target */
  int64_t pair_count;
  double period;
} vring_near_field;

/* Collective. Fetches the sources that the pairs name, and adds their terms to each target's row of
 * `results`. */
vring_status vring_near_field_sum(vring_team *team, const vring_pair_sum *sum, const vring_near_field *near,
                                  vring_table *results);

/* Collective. A cloud's targets in the form that the pair loop takes. */
vring_status vring_near_field_targets(const vring_team *team, const vring_pair_sum *sum,
                                      const vring_cloud *cloud, vring_table *targets);

#endif
