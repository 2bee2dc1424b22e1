/* Where points are, and how closely they are packed. */
#ifndef VRING_PARALLEL_SURVEY_H
#define VRING_PARALLEL_SURVEY_H

#include "parallel/table.h"

typedef struct {
  double low[3], high[3]; /* the box around all sources and targets; low > high if there are none */
  double extent;          /* its longest side */
  /* Of a cube that holds a given number of sources, around a typical one of them, to a tenth; infinite
   * if there are no more than that. */
  double typical_side;
} vring_survey;

/* Collective. `count` is that number, and may be infinite. The typical side rests on a sample by global
 * index, so it does not depend on the ranks. */
vring_status vring_survey_points(vring_team *team, int dimension, const vring_table *sources,
                                 const vring_table *targets, double count, vring_survey *survey);

#endif
