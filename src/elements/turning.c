#include "elements/turning.h"

#include "base/maths.h"

double vring_kernel_core(const vring_kernel *kernel) {
  const vring_space space = vring_kernel_space(kernel->shape.type);
  const double delta = kernel->shape.delta;
  if (space == VRING_SPACE_SHEET) return delta / (M_PI * M_SQRT2);
  if (space == VRING_SPACE_2D) return 1 / sqrt(vring_kernel_at(kernel, 0).factor);

  enum { ANGLES = 64 };
  double integral = 0; /* of g along half the filament, at distances of delta tan(angle) */
  for (int i = 0; i < ANGLES; i++) {
    const double angle = M_PI_2 * (i + 0.5) / ANGLES;
    integral += vring_kernel_at(kernel, square(delta * tan(angle))).factor * delta / square(cos(angle)) *
                M_PI_2 / ANGLES;
  }
  return 1 / sqrt(integral);
}

/* From columns of `rows` that are the vorticity times `volume`. */
static vring_status turning_of(const vring_flow *flow, const vring_table *rows, int column, double volume,
                               vring_turning *turning) {
  const vring_domain *domain = &flow->settings->field.domain;
  const int components = vring_space_components(flow->settings->space);
  const bool has_shares = column > 0 && vring_domain_has_mirrors(domain);
  double sums[2] = {0};
  double fastest2 = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    const double share = has_shares ? vring_domain_share(domain, row) : 1;
    const double rate2 = dot(row + column, row + column, components) / square(2 * volume * share);
    sums[0] += share * rate2;
    sums[1] += share * rate2 * rate2;
    fastest2 = rate2 > fastest2 ? rate2 : fastest2;
  }
  TRY(vring_meet(flow->team, sums, 2, &fastest2, 1));
  *turning = (vring_turning){.fastest = sqrt(fastest2), .typical = sums[0] > 0 ? sqrt(sums[1] / sums[0]) : 0};
  return VRING_OK;
}

static vring_status turning_by_kernel(vring_flow *flow, vring_turning *turning) {
  enum { MANY = 1 << 14, STRIDE_FOR_MANY = 11 };
  const double widths_in_reach = 2.2;
  const double cells_in_width = 4;
  const int dimension = flow->settings->dimension;
  /* Elements that are far apart for their kernel turn about their neighbours, as if it were this wide. */
  double least_width = 0.7 * flow->settings->spacing;
  if (flow->kind->gap) {
    TRY(flow->kind->gap(flow, &least_width));
    least_width *= 0.41;
  }
  const double width = fmax(vring_kernel_core(&flow->field.kernel), least_width);
  TABLE(sources);
  TABLE(smoothed);
  /* Along a filament or a sheet, neighbours turn alike. */
  const bool are_many = flow->rows[VRING_ELEMENTS].total > MANY;
  const int stride = flow->kind->gap && are_many ? STRIDE_FOR_MANY : 1;
  /* Clusters bound the neighbours of each element, however fine. A coarse grid needs none. */
  const double cell = width / cells_in_width;
  const bool clusters = are_many && (flow->kind->gap || flow->settings->spacing < cell);
  TRY(vring_flow_smooth(flow, width, widths_in_reach * width, stride, clusters ? cell : 0, &sources,
                        &smoothed));
  return turning_of(flow, &smoothed, 0, pow(sqrt(M_PI) * width, dimension), turning);
}

vring_status vring_flow_turning(vring_flow *flow, vring_turning *turning) {
  if (!vring_field_is_in_cell(&flow->field)) return turning_by_kernel(flow, turning);
  const int dimension = flow->settings->dimension;
  return turning_of(flow, &flow->rows[VRING_ELEMENTS], dimension, pow(flow->settings->spacing, dimension),
                    turning);
}
