/* Asking the ranks that hold a cloud about some of its boxes. A rank gets only what it asks for. */
#ifndef VRING_PARALLEL_QUERY_H
#define VRING_PARALLEL_QUERY_H

#include "parallel/cloud.h"
#include "parallel/route.h"

/* Sorted, distinct boxes of one level. */
typedef struct {
  int level;
  const vring_curve_key *keys;
  int64_t count;
} vring_boxes;

/* Sets `summary`, which is zeroed, from a rank's rows in a box. Several threads call it at once. */
typedef void vring_box_summary(const void *context, vring_curve_key box, vring_range rows, double *summary);

/* All collective. Each replaces its last argument. */

/* A row of `width` for each box: the sum of the summaries of the ranks that share it. */
vring_status vring_query_summaries(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                                   vring_box_summary *summarise, const void *context, int width,
                                   vring_table *summaries);
/* The number of rows in each box. */
vring_status vring_query_counts(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                                vring_table *counts);
/* The rows themselves, box after box. */
vring_status vring_query_rows(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                              vring_table *rows);

#endif
