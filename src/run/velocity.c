/* The public face of velocity/field.h. */
#include "vring/velocity.h"

#include <stdlib.h>
#include <string.h>

#include "elements/budget.h"
#include "input/rules.h"

struct vring_velocity {
  vring_team team;
  vring_field field;
};

static vring_status read_settings(const vring_case *input, vring_field_settings *field) {
  RELEASED_BY(vring_settings_free) vring_settings settings;
  TRY(vring_settings_read(input, false, &settings));
  if (!vring_settings_given(&settings, "kernel.type"))
    return BAD_KEY(&settings, "kernel.type", "is missing; name the kernel");
  if (!vring_settings_given(&settings, "kernel.delta"))
    return BAD_KEY(&settings, "kernel.delta", "is missing; give the smoothing length");
  TRY(vring_rules_for_field(&settings, ""));
  *field = settings.field;
  return VRING_OK;
}

vring_status vring_velocity_create(MPI_Comm comm, const vring_case *input, vring_velocity **result) {
  RELEASED_BY(vring_team_free) vring_team team;
  vring_field_settings settings;
  *result = NULL;
  TRY(vring_team_create(comm, &team));
  TRY(vring_agree(&team, read_settings(input, &settings)));
  vring_velocity *velocity = calloc(1, sizeof *velocity);
  if (vring_agree(&team, velocity ? VRING_OK : vring_out_of_memory(sizeof *velocity)) != VRING_OK ||
      !velocity) {
    free(velocity);
    return VRING_FAILED;
  }
  vring_team_move(&velocity->team, &team);
  const vring_status status = vring_field_create(&velocity->team, &settings, &velocity->field);
  if (status == VRING_OK)
    *result = velocity;
  else
    vring_velocity_free(velocity);
  return status;
}

static vring_status check_array(const char *name, const double *values, int64_t count, int width) {
  if (count < 0 || (double)count > VRING_MOST_ELEMENTS_PER_RANK)
    return REFUSE("%s: the count is %lld, but must be from 0 to %g on a rank", name, (long long)count,
                  VRING_MOST_ELEMENTS_PER_RANK);
  if (count > 0 && !values) return REFUSE("%s is NULL, but its count is %lld", name, (long long)count);
  for (int64_t i = 0; i < count * width; i++)
    if (!(fabs(values[i]) <= 1e15))
      return REFUSE("%s: point %lld is not finite, or is past 1e15", name, (long long)(i / width));
  return VRING_OK;
}

static void copy_in(vring_table *table, int column, int columns, const double *values) {
  for (int64_t i = 0; i < table->count; i++)
    memcpy(vring_row(table, i) + column, values + i * columns, (size_t)columns * sizeof(double));
}

vring_status vring_velocity_evaluate(vring_velocity *velocity, int64_t source_count,
                                     const double *source_positions, const double *strengths,
                                     int64_t target_count, const double *target_positions,
                                     double *velocities) {
  const vring_team *team = &velocity->team;
  const vring_space space = vring_kernel_space(velocity->field.settings.kernel.type);
  const int dimension = vring_space_dimension(space);
  const int components = vring_space_components(space);
  vring_status status = check_array("source_positions", source_positions, source_count, dimension);
  if (status == VRING_OK) status = check_array("strengths", strengths, source_count, components);
  if (status == VRING_OK) status = check_array("target_positions", target_positions, target_count, dimension);
  if (status == VRING_OK) status = check_array("velocities", velocities, target_count, 0);
  TRY(vring_agree(team, status));
  TABLE(sources);
  TABLE(targets);
  TABLE(results);
  TRY(vring_table_create(team, &sources, dimension + components, source_count));
  TRY(vring_table_create(team, &targets, dimension, target_count));
  copy_in(&sources, 0, dimension, source_positions);
  copy_in(&sources, dimension, components, strengths);
  copy_in(&targets, 0, dimension, target_positions);
  TRY(vring_field_evaluate(&velocity->field, VRING_VELOCITY, &sources, &targets, &results));
  if (target_count > 0)
    memcpy(velocities, results.values, (size_t)(target_count * dimension) * sizeof(double));
  return VRING_OK;
}

void vring_velocity_free(vring_velocity *velocity) {
  if (!velocity) return;
  vring_field_free(&velocity->field);
  vring_team_free(&velocity->team);
  free(velocity);
}
