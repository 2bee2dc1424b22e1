#include "velocity/multipole/multipole.h"

#include "base/maths.h"
#include "parallel/density.h"
#include "velocity/multipole/far_field.h"
#include "velocity/multipole/product.h"

/* Of one pair, in multiply-adds of a matrix product. Fixed numbers, so that every run makes the same tree. */
static double pair_cost(const vring_kernel_shape *kernel, vring_quantity quantity) {
  const bool planar = vring_kernel_space(kernel->type) != VRING_SPACE_3D;
  return quantity == VRING_GRADIENT ? 24 : planar && quantity == VRING_POTENTIAL ? 20 : planar ? 8 : 10;
}

double vring_fmm_leaf_size(const vring_kernel_shape *kernel, double tolerance, vring_quantity quantity) {
  const int dimension = vring_space_dimension(vring_kernel_space(kernel->type));
  const double terms =
      vring_series_length(dimension, (int)lround(-log10(tolerance) * (dimension == 3 ? 1.35 : 1.6)));
  /* A box has 3^d near boxes and 6^d - 3^d far ones. */
  return sqrt((dimension == 3 ? 7 * 3 : 3) * terms * (terms + 60) / pair_cost(kernel, quantity));
}

/* Halving a box divides its points by 8, so the root is sized to give the leaves their best size. Sides are
 * on a ladder of few rungs, so that later sums find their operators made. */
static vring_status choose_frame(const vring_tree *tree, double leaf_size, const vring_table *sources,
                                 const vring_table *targets, vring_frame *frame, int *leaf_level) {
  const vring_operators *operators = tree->operators;
  double high[3];
  double extent = 0;
  double side = 1;
  double leaf_side = 1;
  *frame = (vring_frame){.dimension = operators->dimension};
  TRY(vring_bounds(tree->team, frame->dimension, sources, targets, frame->origin, high));
  if (tree->period > 0) {
    frame->origin[0] = 0;
    high[0] = tree->period * (1 - 1e-9);
  }
  for (int d = 0; d < frame->dimension; d++) extent = fmax(extent, high[d] - frame->origin[d]);
  if (tree->period == 0) {
    const double delta = operators->kernel->shape.delta * (1 + 1e-9);
    const double rungs = 8;
    TRY(vring_typical_box(tree->team, frame->dimension, sources, leaf_size, &leaf_side));
    side = isfinite(leaf_side) && leaf_side > operators->rough_radius
               ? delta * exp2(fmod(round(rungs * log2(leaf_side / delta)) / rungs, 1))
               : delta;
  }
  frame->size = ldexp(side, (int)floor(log2(fmax(extent, side) / side)));
  while (frame->size <= extent) frame->size *= 2;
  *leaf_level = (int)fmin(fmax(round(log2(frame->size / leaf_side)), 3), VRING_LAST_LEVEL);
  return VRING_OK;
}

/* An operator's error is relative to its own share of the velocity, so what it may be depends on the other
 * shares.
 *
 *   8     3D targets among the sources of a narrow kernel: the near field is the larger share, and the
 *         errors of some 200 boxes mostly cancel. Together they stay below a twentieth of one.
 *   0.5   other targets among the sources, where the shares partly cancel.
 *   0.05  targets elsewhere, where the shares may nearly cancel, as those of a ring do far from it.
 *
 * Targets are among the sources if nine sources in ten have about as many of them in their leaf. */
static vring_status choose_slack(vring_tree *tree, int level) {
  const vring_cloud *sources = tree->sources;
  const int shift = vring_level_shift(sources->frame.dimension, level);
  SCRATCH(scratch);
  vring_curve_key *keys = NEW(&scratch, vring_curve_key, sources->rows.count);
  TRY(vring_scratch_agree(tree->team, &scratch));
  vring_boxes boxes = {level, keys, 0};
  for (int64_t i = 0; i < sources->rows.count; i++)
    if (i == 0 || sources->keys[i] >> shift != keys[boxes.count - 1])
      keys[boxes.count++] = sources->keys[i] >> shift;
  TABLE(source_counts);
  TABLE(target_counts);
  TRY(vring_query_counts(tree->team, sources, boxes, &source_counts));
  TRY(vring_query_counts(tree->team, tree->targets, boxes, &target_counts));
  double accompanied = 0;
  for (int64_t b = 0; b < boxes.count; b++) {
    const vring_range rows = vring_cloud_range(sources, level, keys[b]);
    if (2 * target_counts.values[b] >= source_counts.values[b])
      accompanied += (double)(rows.end - rows.begin);
  }
  TRY(vring_sum(tree->team, &accompanied, 1));
  const bool among = accompanied >= 0.9 * (double)sources->rows.total &&
                     tree->targets->rows.total <= 4 * sources->rows.total;
  const bool narrow = ldexp(sources->frame.size, -level) > 3 * tree->operators->kernel->shape.delta;
  tree->slack = !among ? 0.05 : narrow && sources->frame.dimension == 3 ? 8 : 0.5;
  return VRING_OK;
}

/* Walks the tree without summing, and moves the targets so that every rank has the same work. */
static vring_status share_work(const vring_tree *tree, vring_cloud *targets) {
  SCRATCH(scratch);
  const int64_t count = targets->rows.count;
  double *work = NEW(&scratch, double, count + 2); /* first as differences from one target to the next */
  TRY(vring_scratch_agree(tree->team, &scratch));
  LEVEL(level);
  for (bool more = true; more;) {
    TRY(vring_level_descend(tree, &level, &more));
    for (int64_t p = 0; p < level.near.count + level.far.count; p++) {
      const bool near = p < level.near.count;
      const vring_box_pair *pair = near ? &level.near.items[p] : &level.far.items[p - level.near.count];
      const double each = near ? tree->pair_cost * level.sources.counts.values[pair->source]
                               : ceil(vring_translation_cost(tree, vring_translation_of(&level, pair)) /
                                      level.targets.counts.values[pair->target]);
      work[level.rows[pair->target].begin + 1] += each;
      work[level.rows[pair->target].end + 1] -= each;
    }
  }
  for (int pass = 0; pass < 2; pass++)
    for (int64_t i = 1; i <= count; i++) work[i] += work[i - 1];
  return vring_cloud_recut(tree->team, work, targets);
}

vring_status vring_fmm_sum(vring_team *team, vring_operators *operators, const vring_simd *simd,
                           vring_quantity quantity, const vring_table *sources, const vring_table *targets,
                           vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  ONE_BLAS_THREAD();
  vring_operators_trim(operators);
  const vring_kernel_shape *shape = &operators->kernel->shape;
  const vring_pair_sum sum = vring_pair_sum_for(simd, operators->kernel, quantity);
  const double leaf_size = vring_fmm_leaf_size(shape, operators->tolerance, quantity);
  const double period[3] = {vring_kernel_space(shape->type) == VRING_SPACE_SHEET};
  CLOUD(source_cloud);
  CLOUD(target_cloud);
  /* Opening at sqrt(2^d) times the best size leaves no box further from it than that factor. */
  vring_tree tree = {team,
                     operators,
                     &source_cloud,
                     &target_cloud,
                     period[0],
                     pair_cost(shape, quantity),
                     leaf_size * exp2(operators->dimension / 2.0),
                     1};
  vring_frame frame;
  int leaf_level = 0;
  TRY(choose_frame(&tree, leaf_size, sources, targets, &frame, &leaf_level));
  TRY(vring_cloud_of_sources(team, &frame, period, sources, &source_cloud));
  TRY(vring_cloud_merge(team, &source_cloud));
  TRY(vring_cloud_of_targets(team, &frame, period, targets, &target_cloud));
  TRY(choose_slack(&tree, leaf_level));
  if (team->size > 1) TRY(share_work(&tree, &target_cloud));
  TABLE(points);
  TABLE(sorted);
  TRY(vring_near_field_targets(team, &sum, &target_cloud, &points));
  TRY(vring_table_create(team, &sorted, sum.result_width, points.count));
  LEVEL(level);
  for (bool more = true; more;) {
    TRY(vring_level_descend(&tree, &level, &more));
    TRY(vring_far_field_sum(&tree, &level, simd, quantity, &sorted));
    const vring_near_field near = {&source_cloud,
                                   {level.number, level.sources.keys, level.sources.count},
                                   level.sources.counts.values,
                                   &points,
                                   level.rows,
                                   level.near.items,
                                   level.near.count,
                                   0};
    TRY(vring_near_field_sum(team, &sum, &near, &sorted));
  }
  return vring_cloud_add_back(team, &target_cloud, &sorted, results);
}
