#include "velocity/multipole/multipole.h"

#include "base/maths.h"
#include "kernels/single.h"
#include "velocity/multipole/balance.h"
#include "velocity/multipole/near_field.h"
#include "velocity/multipole/passes.h"

/* A kernel is narrow for leaves wider than so many delta. */
static const double narrow_leaf = 3;

/* All that one sum holds. */
typedef struct {
  vring_pair_sum sum;
  int leaf_level; /* of a typical leaf */
  vring_tree tree;
  vring_migration migration;
  vring_walk walk;
  vring_halo halo;
  vring_near_field near;
  vring_passes passes;
  vring_table sorted; /* the results at the tree's targets */
} evaluation;

static void free_evaluation(evaluation *work) {
  vring_table_free(&work->sorted);
  vring_buffers_free(&work->passes.shared_series);
  vring_scratch_free(&work->passes.memory);
  vring_near_field_free(&work->near);
  vring_halo_free(&work->halo);
  vring_walk_free(&work->walk);
  vring_migration_free(&work->migration);
  vring_tree_free(&work->tree);
}

/* Of one pair in double precision, in multiply-adds of a translation. Fixed numbers, so that every run makes
 * the same tree. */
static double pair_cost(const vring_kernel_shape *kernel, vring_quantity quantity) {
  if (quantity == VRING_GRADIENT) return 60;
  if (vring_kernel_space(kernel->type) == VRING_SPACE_3D) return 18;
  return quantity == VRING_POTENTIAL ? 30 : 13;
}

/* The points in a leaf at which its 3^d near boxes would cost as much as 6^d - 3^d far ones with full
 * matrices. */
static double balanced_leaf(const vring_kernel_shape *kernel, double tolerance, double cost_of_pair) {
  const int dimension = vring_space_dimension(vring_kernel_space(kernel->type));
  const int degree = (int)lround(-log10(tolerance) * (dimension == 3 ? 1.35 : 1.6));
  const double terms = vring_series_length(dimension, degree);
  return sqrt((dimension == 3 ? 7 * 3 : 3) * terms * (terms + 60) / cost_of_pair);
}

/* The factors are from timing rings, cubes and sheets. */
double vring_multipole_leaf_size(const vring_kernel_shape *kernel, double tolerance,
                                 vring_quantity quantity) {
  const bool is_plane = vring_kernel_space(kernel->type) != VRING_SPACE_3D;
  return (is_plane                              ? 1.3
          : tolerance >= VRING_SINGLE_TOLERANCE ? 1.1
                                                : 0.75) *
         balanced_leaf(kernel, tolerance, pair_cost(kernel, quantity));
}

/* About where it is twice as fast on one rank. The margin is for many ranks, where the ring pass loses less.
 */
double vring_multipole_worthwhile_pairs(const vring_kernel_shape *kernel, double tolerance) {
  return fmax(2048, 18 * balanced_leaf(kernel, tolerance, pair_cost(kernel, VRING_VELOCITY)));
}

vring_status vring_multipole_create(vring_team *team, const vring_kernel *kernel, double tolerance,
                                    vring_multipole *multipole) {
  *multipole = (vring_multipole){.team = team};
  multipole->of_elements.cuts = NEW(&multipole->memory, vring_curve_key, team->size);
  multipole->of_others.cuts = NEW(&multipole->memory, vring_curve_key, team->size);
  TRY(vring_scratch_status(&multipole->memory));
  return vring_operators_create(kernel, tolerance, &multipole->operators);
}

void vring_multipole_free(vring_multipole *multipole) {
  vring_operators_free(&multipole->operators);
  vring_scratch_free(&multipole->memory);
  *multipole = (vring_multipole){0};
}

/* Halving a box divides its points by 8, so the root is sized to give the leaves their best size. Sides are
 * on a ladder of few rungs, so that later sums find their operators made. */
static double choose_leaf_side(const vring_operators *operators, double typical_side, double *leaf_size) {
  enum { RUNGS = 8, RUNGS_TO_NARROW = 3, MOST_OCTAVES_BELOW = 40 };
  const double delta = operators->kernel->shape.delta * (1 + 1e-9);
  if (!isfinite(typical_side) || typical_side <= operators->rough_radius) return delta;
  /* Points that coincide have no typical side, and a box needs one that its series can be scaled by. */
  const double rung = round(RUNGS * fmax(log2(typical_side / delta), -MOST_OCTAVES_BELOW));

  /* Leaves that are a little fuller cost less than the operators of a kernel that is not narrow. */
  const double short_by = ceil(RUNGS * log2(narrow_leaf)) - rung;
  const double climb =
      operators->dimension == 3 && short_by > 0 && short_by <= RUNGS_TO_NARROW ? short_by : 0;
  *leaf_size *= exp2(3 * climb / RUNGS);
  return delta * exp2((rung + climb) / RUNGS);
}

static vring_tree empty_tree(const vring_multipole *multipole) {
  const vring_operators *operators = &multipole->operators;
  return (vring_tree){.team = multipole->team,
                      .frame.dimension = operators->dimension,
                      .period = vring_kernel_space(operators->kernel->shape.type) == VRING_SPACE_SHEET};
}

/* The survey is for the points that a leaf should have. Returns the level of a typical leaf. */
static int choose_frame(const vring_operators *operators, double leaf_size, vring_survey survey,
                        vring_tree *tree) {
  vring_frame *frame = &tree->frame;
  vring_copy_row(frame->origin, survey.low, frame->dimension);
  if (tree->period > 0) {
    frame->origin[0] = 0;
    survey.extent = fmax(tree->period * (1 - 1e-9), survey.high[1] - survey.low[1]);
  }

  const double side =
      tree->period > 0 ? tree->period : choose_leaf_side(operators, survey.typical_side, &leaf_size);
  frame->size = ldexp(side, (int)floor(log2(fmax(survey.extent, side) / side)));
  while (frame->size <= survey.extent) frame->size *= 2;

  const double levels = isfinite(survey.typical_side) ? round(log2(frame->size / side)) : 0;
  /* Dividing at sqrt(2^d) times the best size leaves no box further from it than that factor. */
  tree->leaf_size = leaf_size * exp2(frame->dimension / 2.0);
  return (int)fmin(fmax(levels, 3), VRING_LAST_LEVEL);
}

vring_status vring_multipole_owners(vring_multipole *multipole, const vring_survey *plan,
                                    const vring_table *elements, int *owners) {
  vring_partition *partition = &multipole->of_elements;
  vring_tree tree = empty_tree(multipole);
  choose_frame(&multipole->operators, plan->count, *plan, &tree);
  if (partition->frame_size != tree.frame.size)
    TRY(vring_partition_by_number(partition, elements, &(vring_table){0}, &tree));
  for (int64_t i = 0; i < elements->count; i++)
    owners[i] = vring_curve_owner(tree.team, partition->cuts, vring_tree_key(&tree, vring_row(elements, i)));
  return VRING_OK;
}

/* An operator's error is relative to its own share of the velocity, so what it may be depends on the other
 * shares.
 *
 *   8     3D targets among the sources of a narrow kernel: the near field is the larger share, and the
 *         errors of some 200 boxes mostly cancel. Together they stay below a twentieth of one.
 *   2     the same for a wider kernel that ends at delta, unless the gradient is wanted.
 *   0.5   other targets among the sources, where the shares partly cancel.
 *   0.05  targets elsewhere, where the shares may nearly cancel, as those of a ring do far from it.
 */
static void choose_slack(bool among, vring_quantity quantity, evaluation *work) {
  const vring_tree *tree = &work->tree;
  const bool narrow =
      ldexp(tree->frame.size, -work->leaf_level) > narrow_leaf * work->sum.kernel->shape.delta;
  const bool ends = work->walk.operators->rough_radius > 0 && quantity != VRING_GRADIENT;
  const double in_space = narrow ? 8 : ends ? 2 : 0.5;
  work->walk.slack = !among ? 0.05 : tree->frame.dimension == 3 ? in_space : 0.5;
}

/* A tree of one box is the direct sum, and as exact. */
static void choose_precision(const vring_simd *simd, vring_quantity quantity, evaluation *work) {
  vring_walk *walk = &work->walk;
  walk->single = vring_operators_allow_single(walk->operators, walk->slack);
  if (walk->single && vring_box_at(&work->tree, 0)->divides)
    work->sum = vring_pair_sum_in_single(simd, work->sum.kernel, quantity);
  if (work->sum.single) walk->pair_cost /= 2;
}

/* Completes the locally essential tree, and lists its pairs. */
static vring_status find_pairs(evaluation *work) {
  vring_walk *walk = &work->walk;
  EXCHANGE(partners);
  TRY(vring_exchange_create(work->tree.team, &partners));
  TRY(vring_walk_scout(walk, &work->tree, &partners));
  TRY(vring_halo_graft(&partners, &work->tree));
  return vring_walk_tree(walk, &work->tree);
}

static vring_status prepare_passes(const vring_simd *simd, vring_quantity quantity, evaluation *work) {
  const vring_operators *operators = work->walk.operators;
  vring_passes *passes = &work->passes;
  *passes = (vring_passes){.tree = &work->tree,
                           .walk = &work->walk,
                           .simd = simd,
                           .quantity = quantity,
                           .components = operators->components,
                           .results = &work->sorted};
  TRY(vring_algebra_create(operators->dimension, (int)max64(work->walk.degree, 0), &passes->memory,
                           &passes->algebra));

  passes->work_size =
      (int64_t)passes->algebra.length * max64(work->sum.result_width, vring_series_width(passes->components));
  passes->work = NEW(&passes->memory, double, work->tree.team->threads * passes->work_size);
  TRY(vring_scratch_status(&passes->memory));
  TRY(vring_upward_prepare(passes));
  return vring_across_prepare(passes);
}

/* The walk counted the pairs. Each point and each leaf also costs so much for each term of a series, by a fit
 * to the simulated ranks' times. */
static void add_work_of_points(const evaluation *work) {
  const double each = 12.0 * work->passes.algebra.length;
  const double each_leaf = 2000.0 * work->passes.algebra.length * work->passes.components;
  for (int32_t i = 0; i < work->passes.rising_count; i++) {
    const vring_box *box = vring_box_at(&work->tree, work->passes.rising[i]);
    if (!box->divides)
      work->walk.work[work->passes.rising[i]] += each * (double)box->sources * work->passes.components;
  }
  for (int64_t v = 0; v < work->walk.visits.count; v++) {
    const vring_visit *visit = vring_visit_at(&work->walk, v);
    if (visit->is_leaf)
      work->walk.work[visit->box] += each * visit->target_count * work->sum.result_width + each_leaf;
  }
}

static vring_status repartition(const evaluation *work, vring_partition *partition) {
  add_work_of_points(work);
  partition->is_due = false;
  return vring_cut_by_work(&work->tree, work->walk.work, partition->cuts);
}

/* Sends are awaited last, since their receivers are busy too. */
static vring_status sum_tree(evaluation *work, vring_table *results) {
  vring_halo *halo = &work->halo;
  TRY(vring_halo_send_points(&work->tree, halo));
  TRY(vring_upward_pass(&work->passes));
  vring_upward_finish(&work->passes);
  TRY(vring_halo_send_moments(&work->tree, halo));
  TRY(vring_near_field_sum(&work->near, halo, &work->sorted));
  TRY(vring_across_pass(&work->passes));
  TRY(vring_downward_pass(&work->passes));

  TRY(vring_requests_wait(&halo->points.requests));
  TRY(vring_requests_wait(&halo->moments.requests));
  TRY(vring_requests_wait(&work->passes.shared_series.requests));
  return vring_migrate_back(&work->migration, &work->sorted, results);
}

static vring_status build_tree(vring_multipole *multipole, const vring_multipole_task *task,
                               vring_partition *partition, const vring_table *sources,
                               const vring_table *targets, evaluation *work) {
  const vring_operators *operators = &multipole->operators;
  vring_tree *tree = &work->tree;
  const double leaf_size =
      vring_multipole_leaf_size(&operators->kernel->shape, operators->tolerance, task->quantity);
  const double count = tree->period > 0 ? INFINITY : leaf_size;
  vring_survey survey = task->plan ? *task->plan : (vring_survey){0};
  if (!task->plan_has_bounds || survey.count != count || tree->period > 0)
    TRY(vring_survey_again(tree->team, operators->dimension, task->plan, sources, targets, count, &survey));
  work->leaf_level = choose_frame(operators, leaf_size, survey, tree);
  TRY(vring_migrate(partition, sources, targets, work->sum.result_width, tree, &work->migration));

  vring_arrangement unknown = {0};
  vring_arrangement *arrangement = task->plan ? &multipole->arrangement : &unknown;
  TRY(vring_tree_grow_branches(tree, arrangement));
  choose_slack(arrangement->are_together, task->quantity, work);
  return VRING_OK;
}

vring_status vring_multipole_sum(vring_multipole *multipole, const vring_multipole_task *task,
                                 const vring_table *sources, const vring_table *targets,
                                 vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  vring_operators *operators = &multipole->operators;
  vring_partition *partition = task->plan ? &multipole->of_elements : &multipole->of_others;
  vring_operators_trim(operators);

  RELEASED_BY(free_evaluation)
  evaluation work = {
      .sum = vring_pair_sum_for(task->simd, operators->kernel, task->quantity),
      .tree = empty_tree(multipole),
      .walk = {.operators = operators, .pair_cost = pair_cost(&operators->kernel->shape, task->quantity)}};
  TRY(build_tree(multipole, task, partition, sources, targets, &work));
  choose_precision(task->simd, task->quantity, &work);
  TRY(find_pairs(&work));

  TRY(vring_halo_order(&work.tree, &work.walk, work.sum.source_width, &work.halo));
  TRY(vring_near_field_prepare(&work.tree, &work.walk, &work.sum, &work.near));
  TRY(prepare_passes(task->simd, task->quantity, &work));
  TRY(vring_table_create(&work.sorted, work.sum.result_width, work.tree.targets.count));

  if (partition->is_due && multipole->team->size > 1) TRY(repartition(&work, partition));
  return sum_tree(&work, results);
}
