/* The field that a set of sources induces, by whichever method suits. */
#ifndef VRING_VELOCITY_FIELD_H
#define VRING_VELOCITY_FIELD_H

#include "kernels/pair_sum.h"
#include "parallel/table.h"

typedef enum { VRING_METHOD_AUTO, VRING_METHOD_DIRECT, VRING_METHOD_FMM, VRING_METHOD_MESH } vring_method;
extern const char *const vring_method_names[]; /* ends with NULL */

typedef struct {
  vring_kernel_shape kernel;
  vring_method method;
  double tolerance;
  double period, reach; /* 0: unbounded; 0: the whole periodic sum */
} vring_field_settings;

typedef struct {
  vring_team *team;
  vring_field_settings settings;
  vring_kernel kernel;
  const vring_simd *simd;
} vring_field;

/* Collective. Keeps `team`. Free the field even if this fails. */
vring_status vring_field_create(vring_team *team, const vring_field_settings *settings, vring_field *field);
void vring_field_free(vring_field *field);

/* Why `method` cannot serve these settings, as the end of a sentence; NULL if it can. */
const char *vring_field_obstacle(const vring_field_settings *settings, vring_method method);

/* The method for sums of this size. It depends on nothing else, so a restart repeats it. */
vring_method vring_field_method(const vring_field *field, int64_t sources, int64_t targets);

/* Collective. Replaces `results` by a row for each target. pair_sum.h describes the rows. */
vring_status vring_field_evaluate(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results);

#endif
