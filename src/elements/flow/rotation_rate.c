#include "elements/flow/rotation_rate.h"

#include "base/maths.h"
#include "elements/flow/rate.h"
#include "elements/flow/smoothing.h"
#include "velocity/neighbours/clusters.h"

/* From rows that start with the vorticity times `volume`. */
static vring_status rotation_rate_of(const vring_flow *flow, const vring_table *rows, double volume,
                                     vring_rotation_rate *rotation_rate) {
  const int components = vring_space_components(flow->settings->space);
  double sums[2] = {0};
  double fastest2 = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    const double rate2 = dot(row, row, components) / square(2 * volume);
    sums[0] += rate2;
    sums[1] += rate2 * rate2;
    fastest2 = rate2 > fastest2 ? rate2 : fastest2;
  }
  TRY(vring_allreduce(flow->comm, sums, 2, &fastest2, 1));
  *rotation_rate =
      (vring_rotation_rate){.fastest = sqrt(fastest2), .typical = sums[0] > 0 ? sqrt(sums[1] / sums[0]) : 0};
  return VRING_OK;
}

/* Neighbours along a filament or a sheet rotate alike, so a sample of every n-th element will do. Few
 * filament nodes are all kept, since a sample would depend on where each filament starts. */
static int stride_of(const vring_flow *flow, bool are_many, double gaps_in_width) {
  enum { LONGEST = 11 };
  if (!flow->kind->gap) return 1;
  if (are_many) return LONGEST;
  return flow->settings->space == VRING_SPACE_SHEET ? (int)fmin(fmax(gaps_in_width / 2, 1), LONGEST) : 1;
}

static vring_status rotation_rate_by_kernel(vring_flow *flow, vring_rotation_rate *rotation_rate) {
  enum { MANY = 1 << 14 };
  const double widths_in_reach = 2.2;
  const double cells_in_width = 4;
  const int dimension = flow->settings->dimension;
  double gap = flow->settings->spacing;
  if (flow->kind->gap) TRY(flow->kind->gap(flow, &gap));
  /* Elements that are further apart than the kernel's core rotate about their neighbours, at the rate of a
   * kernel as wide as their spacing. */
  const double width = fmax(flow->kernel_core, (flow->kind->gap ? 0.41 : 0.7) * gap);
  const bool are_many = flow->rows[VRING_ELEMENTS].total > MANY;
  const int stride = stride_of(flow, are_many, width / gap);

  TABLE(sources);
  TABLE(targets);
  TRY(flow->kind->sources(flow, &sources));
  TRY(vring_table_create(&targets, dimension, 0));
  for (int64_t i = wrap_index(-sources.first, stride); i < sources.count; i += stride)
    vring_table_append(&targets, vring_row(&sources, i));
  TRY(vring_table_commit(flow->comm, &targets));
  /* Merging close elements into clusters limits the number of neighbours, however fine the elements are. A
   * coarse grid needs no clusters. */
  const double cell = width / cells_in_width;
  if (are_many && (flow->kind->gap || gap < cell))
    TRY(vring_cluster_sources(flow->comm, vring_flow_domain(flow), cell, &sources));

  TABLE(smoothed);
  TRY(vring_flow_smooth(flow, width, widths_in_reach * width, &sources, &targets, &smoothed));
  return rotation_rate_of(flow, &smoothed, pow(sqrt(M_PI) * width, dimension), rotation_rate);
}

vring_status vring_flow_rotation_rate(vring_flow *flow, vring_rotation_rate *rotation_rate) {
  if (!vring_flow_is_on_mesh(flow)) return rotation_rate_by_kernel(flow, rotation_rate);
  TRY(vring_flow_evaluate(flow));
  const vring_moments *moments = &flow->solver.measures.moments;
  const double per_strength = 1 / (2 * vring_shape_cell(&flow->solver.grid.shape));
  *rotation_rate = (vring_rotation_rate){
      .fastest = per_strength * moments->peak,
      .typical = moments->squares > 0
                     ? per_strength * flow->solver.unit * sqrt(moments->fourth_powers / moments->squares)
                     : 0};
  return VRING_OK;
}
