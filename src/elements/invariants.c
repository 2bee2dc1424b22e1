#include "elements/invariants.h"

#include "base/maths.h"

vring_status vring_energy(vring_field *field, const vring_table *sources, double *energy) {
  const int dimension = vring_space_dimension(vring_kernel_space(field->settings.kernel.type));
  TABLE(targets);
  TABLE(potential);
  TRY(vring_table_columns(sources, 0, dimension, &targets));
  TRY(vring_field_evaluate(field, VRING_POTENTIAL, sources, &targets, &potential));
  *energy = 0;
  for (int64_t i = 0; i < sources->count; i++)
    *energy += dot(vring_row(sources, i) + dimension, vring_row(&potential, i), potential.width) / 2;
  const double volume = vring_domain_volume(&field->settings.domain);
  if (volume > 0) *energy /= volume;
  return vring_sum(field->team, energy, 1);
}

vring_status vring_impulse_3d(vring_team *team, const vring_table *sources, vring_record *row) {
  static const char *const names[] = {"impulse_x", "impulse_y", "impulse_z"};
  double impulse[3] = {0};
  for (int64_t i = 0; i < sources->count; i++) {
    double moment[3];
    cross3(vring_row(sources, i), vring_row(sources, i) + 3, moment);
    for (int d = 0; d < 3; d++) impulse[d] += moment[d] / 2;
  }
  TRY(vring_sum(team, impulse, 3));
  for (int d = 0; d < 3; d++) vring_record_set(row, names[d], impulse[d]);
  return VRING_OK;
}

vring_status vring_moments_2d(vring_team *team, const vring_table *sources, vring_record *row) {
  static const char *const names[] = {"circulation", "impulse_x", "impulse_y", "angular_impulse"};
  double sum[4] = {0};
  for (int64_t i = 0; i < sources->count; i++) {
    const double *source = vring_row(sources, i);
    const double weight[4] = {1, source[1], -source[0], dot(source, source, 2)};
    for (int k = 0; k < 4; k++) sum[k] += source[2] * weight[k];
  }
  TRY(vring_sum(team, sum, 4));
  for (int k = 0; k < 4; k++) vring_record_set(row, names[k], sum[k]);
  return VRING_OK;
}
