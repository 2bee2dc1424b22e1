#include "elements/flow/invariants.h"

#include "base/maths.h"

/* In an unbounded plane the energy is infinite, unless the total circulation is 0. The energy within a
 * circle of so many radii counts instead. */
static const double radii_to_circle = 10;

vring_status vring_energy_terms(int dimension, const vring_table *sources, const vring_table *potential,
                                vring_table *terms, double *circulation) {
  TRY(vring_table_create_like(terms, 1, sources));
  *circulation = 0;
  for (int64_t i = 0; i < sources->count; i++) {
    const double *strength = vring_row(sources, i) + dimension;
    terms->values[i] = dot(strength, vring_row(potential, i), potential->width) / 2;
    *circulation += strength[0];
  }
  return VRING_OK;
}

double vring_energy_in_domain(const vring_field *field, double integral, double circulation, double radius) {
  const vring_domain *domain = &field->settings.domain;
  if (vring_kernel_space(field->settings.kernel.type) == VRING_SPACE_2D && vring_domain_is_unbounded(domain))
    return integral + square(circulation) * log(radii_to_circle * radius) / (4 * M_PI);
  return vring_domain_mean(domain, integral);
}

vring_status vring_energy_total(const vring_field *field, const vring_table *terms, double circulation,
                                double radius, double *energy) {
  enum { ENERGY, CIRCULATION, SUMS };
  double sums[SUMS] = {[CIRCULATION] = circulation};
  for (int64_t i = 0; i < terms->count; i++) sums[ENERGY] += terms->values[i];
  TRY(vring_sum(field->comm, sums, SUMS));

  *energy = vring_energy_in_domain(field, sums[ENERGY], sums[CIRCULATION], radius);
  return VRING_OK;
}

/* Finds the grid plane across a period that holds the least vorticity, to a factor of 2. Returns -1 if
 * none is nearly empty. */
static int64_t emptiest_plane(const double *weight, int64_t planes) {
  enum { NEARLY_EMPTY = -7, EMPTY = -30 }; /* powers of 2, of the fullest plane */
  double fullest = 0;
  for (int64_t p = 0; p < planes; p++) fullest = fmax(fullest, weight[p]);
  int64_t best = -1;
  double least = NEARLY_EMPTY;
  for (int64_t p = 0; p < planes; p++) {
    const double level = fmax(floor(log2(weight[p] / fullest)), EMPTY);
    if (level < least) best = p;
    least = fmin(least, level);
  }
  return best;
}

double vring_cut_of_period(double period, const double *weight, int64_t planes) {
  const int64_t plane = emptiest_plane(weight, planes);
  return plane >= 0 ? period * (((double)plane - 0.25) / (double)planes - (4 * plane > planes)) : NAN;
}

static vring_status find_cut(const vring_field *field, const vring_table *sources, int axis, double *cut) {
  const vring_domain *domain = &field->settings.domain;
  const double period = domain->axis[axis].period;
  *cut = NAN;
  if (period == 0 || field->settings.spacing == 0) return VRING_OK; /* filaments are never wrapped */

  const int64_t planes = llround(fmin(period / field->settings.spacing, 1 << 16));
  SCRATCH(scratch);
  double *weight = NEW(&scratch, double, planes);
  TRY(vring_scratch_status(&scratch));
  for (int64_t i = 0; i < sources->count; i++) {
    const double *strength = vring_row(sources, i) + vring_domain_dimension(domain);
    const double place = wrap_into(vring_row(sources, i)[axis], period) / period;
    weight[llround(place * (double)planes) % planes] +=
        sqrt(dot(strength, strength, vring_domain_components(domain)));
  }
  TRY(vring_sum(field->comm, weight, (int)planes));
  *cut = vring_cut_of_period(period, weight, planes);
  return VRING_OK;
}

static void unwrap(const vring_domain *domain, const double cut[3], const double *position, double *whole) {
  for (int d = 0; d < vring_domain_dimension(domain); d++) {
    const double period = domain->axis[d].period;
    whole[d] = isnan(cut[d]) ? position[d] : position[d] - period * floor((position[d] - cut[d]) / period);
  }
}

void vring_record_impulse(vring_record *row, const double impulse[3]) {
  static const char *const names[] = {"impulse_x", "impulse_y", "impulse_z"};
  for (int d = 0; d < 3; d++) vring_record_set(row, names[d], impulse[d]);
}

void vring_record_moments_2d(vring_record *row, const double moments[4]) {
  static const char *const names[] = {"circulation", "impulse_x", "impulse_y", "angular_impulse"};
  for (int k = 0; k < LENGTH(names); k++) vring_record_set(row, names[k], moments[k]);
}

vring_status vring_impulse_3d(const vring_field *field, const vring_table *sources, double impulse[3]) {
  double cut[3];
  for (int d = 0; d < 3; d++) TRY(find_cut(field, sources, d, &cut[d]));
  impulse[0] = impulse[1] = impulse[2] = 0;
  for (int64_t i = 0; i < sources->count; i++) {
    double x[3] = {0};
    double moment[3];
    unwrap(&field->settings.domain, cut, vring_row(sources, i), x);
    cross3(x, vring_row(sources, i) + 3, moment);
    for (int d = 0; d < 3; d++) impulse[d] += moment[d] / 2;
  }
  return vring_sum(field->comm, impulse, 3);
}

vring_status vring_moments_2d(const vring_field *field, const vring_table *sources, vring_record *row) {
  double cut[3];
  for (int d = 0; d < 3; d++) TRY(find_cut(field, sources, d, &cut[d]));
  double sum[4] = {0};
  for (int64_t i = 0; i < sources->count; i++) {
    double x[3] = {0};
    unwrap(&field->settings.domain, cut, vring_row(sources, i), x);
    const double weight[4] = {1, x[1], -x[0], dot(x, x, 2)};
    for (int k = 0; k < 4; k++) sum[k] += vring_row(sources, i)[2] * weight[k];
  }
  TRY(vring_sum(field->comm, sum, 4));
  vring_record_moments_2d(row, sum);
  return VRING_OK;
}
