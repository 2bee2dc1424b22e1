#include "velocity/multipole/multipole.h"

#include "base/maths.h"
#include "kernels/single.h"
#include "velocity/multipole/balance.h"
#include "velocity/multipole/mirrors.h"
#include "velocity/multipole/near_field_gpu.h"
#include "velocity/multipole/passes.h"
#include "velocity/sources/batches.h"

/* A kernel is narrow for leaves wider than so many delta. */
static const double narrow_leaf = 3;

/* What only one sum needs. */
typedef struct {
  vring_migration migration;
  vring_halo halo;
  vring_near_field near;
  vring_passes passes;
  vring_table sorted; /* the results at the tree's targets */
} evaluation;

static void free_evaluation(evaluation *work) {
  vring_table_free(&work->sorted);
  vring_buffers_free(&work->passes.shared_locals);
  vring_scratch_free(&work->passes.memory);
  vring_near_field_free(&work->near);
  vring_halo_free(&work->halo);
  vring_migration_free(&work->migration);
  *work = (evaluation){0};
}

static void free_interactions(vring_interactions *pairs) {
  vring_halo_orders_free(&pairs->orders);
  vring_walk_free(&pairs->walk);
  vring_tree_free(&pairs->tree);
  *pairs = (vring_interactions){0};
}

/* Of one pair in double precision, in multiply-adds of a translation. Fixed numbers, so that every run makes
 * the same tree. */
static double pair_cost(const vring_kernel_shape *kernel, vring_quantity quantity) {
  if (quantity == VRING_GRADIENT) return 60;
  if (vring_kernel_space(kernel->type) == VRING_SPACE_3D) return 18;
  return quantity == VRING_POTENTIAL ? 30 : 13;
}

/* By so much a GPU makes a pair cheaper, from timing one that 16 cores share. At a tolerance that needs
 * double precision the tree stays the processor's, so that both give the same velocities to round-off. */

static double gpu_speedup(double tolerance, bool is_on_gpu) {
  return is_on_gpu && tolerance >= VRING_SINGLE_TOLERANCE ? 64 : 1;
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
double vring_multipole_leaf_size(const vring_kernel_shape *kernel, double tolerance, vring_quantity quantity,
                                 bool is_on_gpu) {
  const bool is_plane = vring_kernel_space(kernel->type) != VRING_SPACE_3D;
  return (is_plane                              ? 1.3
          : tolerance >= VRING_SINGLE_TOLERANCE ? 1.1
                                                : 0.75) *
         balanced_leaf(kernel, tolerance, pair_cost(kernel, quantity) / gpu_speedup(tolerance, is_on_gpu));
}

/* The size at which the multipole method is about twice as fast as the direct sum, on one rank. The margin is
 * for many ranks, where the ring pass scales better. A GPU does all of the direct sum, and only a part of
 * this method. */
double vring_multipole_worthwhile_pairs(const vring_kernel_shape *kernel, double tolerance, bool is_on_gpu) {
  const double on_processor =
      fmax(2048, 18 * balanced_leaf(kernel, tolerance, pair_cost(kernel, VRING_VELOCITY)));
  return is_on_gpu ? 16 * on_processor : on_processor;
}

vring_status vring_multipole_create(vring_comm *comm, struct vring_gpu *gpu, const vring_kernel *kernel,
                                    const vring_domain *domain, double tolerance,
                                    vring_multipole *multipole) {
  *multipole = (vring_multipole){
      .comm = comm, .gpu = gpu, .kernel = kernel, .domain = vring_domain_above_mirrors(domain)};
  multipole->of_elements.cuts = NEW(&multipole->memory, vring_curve_key, comm->size);
  multipole->of_others.cuts = NEW(&multipole->memory, vring_curve_key, comm->size);
  TRY(vring_scratch_status(&multipole->memory));
  return vring_operators_acquire(kernel, tolerance, &multipole->operators);
}

void vring_multipole_end_step(vring_multipole *multipole) { free_interactions(&multipole->of_step); }

void vring_multipole_free(vring_multipole *multipole) {
  vring_multipole_end_step(multipole);
  vring_operators_release(multipole->operators);
  vring_scratch_free(&multipole->memory);
  *multipole = (vring_multipole){0};
}

/* Halving a box divides its points by 8, so the root is sized to give the leaves their best size. The side
 * is rounded to one of a few values, so that later sums can reuse the operators. */
static double choose_leaf_side(const vring_operators *operators, double typical_side, double *leaf_size) {
  enum { RUNGS = 8, RUNGS_TO_NARROW = 3, MOST_OCTAVES_BELOW = 40 };
  const double delta = operators->kernel->shape.delta * (1 + 1e-9);
  if (!isfinite(typical_side) || typical_side <= operators->rough_radius) return delta;
  /* Points that coincide have no typical side, and a box needs one that its series can be scaled by. */
  const double rung = round(RUNGS * fmax(log2(typical_side / delta), -MOST_OCTAVES_BELOW));

  /* Slightly fuller leaves cost less than making operators for a kernel that is wide compared with a leaf. */
  const double short_by = ceil(RUNGS * log2(narrow_leaf)) - rung;
  const double climb =
      operators->dimension == 3 && short_by > 0 && short_by <= RUNGS_TO_NARROW ? short_by : 0;
  *leaf_size *= exp2(3 * climb / RUNGS);
  return delta * exp2((rung + climb) / RUNGS);
}

static vring_tree empty_tree(const vring_multipole *multipole) {
  const vring_operators *operators = multipole->operators;
  return (vring_tree){.comm = multipole->comm,
                      .frame.dimension = operators->dimension,
                      .domain = &multipole->domain,
                      .period = vring_kernel_space(operators->kernel->shape.type) == VRING_SPACE_SHEET};
}

/* Puts the frame's corner at that of the points, or on the mirrors, and returns the side that it needs. */
static double move_frame(const vring_survey *survey, vring_tree *tree) {
  vring_copy_row(tree->frame.origin, survey->low, tree->frame.dimension);
  double extent = survey->extent;
  for (int d = 0; d < tree->frame.dimension; d++) {
    if (!vring_axis_is_mirrored(&tree->domain->axis[d])) continue;
    const double mirror = vring_axis_mirror(&tree->domain->axis[d]);
    tree->frame.origin[d] = mirror;
    extent = fmax(extent, fmax(survey->high[d] - mirror, mirror - survey->low[d]));
  }
  if (tree->period == 0) return extent;
  tree->frame.origin[0] = 0;
  return fmax(tree->period * (1 - 1e-9), survey->high[1] - survey->low[1]);
}

/* The survey is for the points that a leaf should have. Returns the level of a typical leaf. */
static int choose_frame(const vring_operators *operators, double leaf_size, vring_survey survey,
                        vring_tree *tree) {
  vring_frame *frame = &tree->frame;
  survey.extent = move_frame(&survey, tree);
  const double side =
      tree->period > 0 ? tree->period : choose_leaf_side(operators, survey.typical_side, &leaf_size);
  frame->size = ldexp(side, (int)floor(log2(fmax(survey.extent, side) / side)));
  while (frame->size <= survey.extent) frame->size *= 2;

  const double levels = isfinite(survey.typical_side) ? round(log2(frame->size / side)) : 0;
  /* A box divides at sqrt(2^d) times the best size, so every leaf is within that factor of the best. */
  tree->leaf_size = leaf_size * exp2(frame->dimension / 2.0);
  return (int)fmin(fmax(levels, 3), VRING_LAST_LEVEL);
}

vring_status vring_multipole_owners(vring_multipole *multipole, const vring_survey *plan,
                                    const vring_table *elements, int *owners) {
  vring_partition *partition = &multipole->of_elements;
  vring_tree tree = empty_tree(multipole);
  TABLE(folded);
  TRY(vring_fold_rows(&multipole->domain, elements, &folded, &elements));
  choose_frame(multipole->operators, plan->count, *plan, &tree);
  if (partition->frame_size != tree.frame.size)
    TRY(vring_partition_by_number(partition, elements, &(vring_table){0}, &tree));
  for (int64_t i = 0; i < elements->count; i++)
    owners[i] = vring_curve_owner(tree.comm, partition->cuts, vring_tree_key(&tree, vring_row(elements, i)));
  return VRING_OK;
}

/* An operator's error is relative to its own share of the velocity, so what it may be depends on the other
 * shares.
 *
 *   8     3D targets among the sources of a narrow kernel: the near field is the larger share, and the
 *         errors of some 200 boxes mostly cancel. Together they stay below a twentieth of one.
 *   4     the same for a smooth kernel in leaves of under 8 delta. The near field of random strengths falls
 *         as 1 / sqrt(delta), and would no longer be that much larger.
 *   2     the same for a wider kernel that ends at delta, unless the gradient is wanted.
 *   0.5   other targets among the sources, where the shares partly cancel.
 *   0.05  targets elsewhere, where the shares may nearly cancel, as those of a ring do far from it.
 */
static double choose_slack(const vring_operators *operators, const vring_tree *tree, int leaf_level,
                           vring_quantity quantity) {
  const double leaf = ldexp(tree->frame.size, -leaf_level) / operators->kernel->shape.delta;
  const bool ends = operators->rough_radius > 0;
  const double if_narrow = ends || leaf >= 8 ? 8 : 4;
  const double in_space = leaf > narrow_leaf ? if_narrow : ends && quantity != VRING_GRADIENT ? 2 : 0.5;
  return !tree->arrangement.are_together ? 0.05 : tree->frame.dimension == 3 ? in_space : 0.5;
}

/* One call of vring_multipole_sum. */
typedef struct {
  vring_multipole *multipole;
  const vring_multipole_task *task;
  const vring_table *sources, *targets;
  vring_partition *partition;
  double leaf_size;
  vring_survey survey;
} request;

static vring_status survey_points(request *asked) {
  const vring_multipole_task *task = asked->task;
  const vring_tree tree = empty_tree(asked->multipole);
  const double count = tree.period > 0 ? INFINITY : asked->leaf_size;
  if (task->plan) asked->survey = *task->plan;
  if (task->plan_has_bounds && asked->survey.count == count && tree.period == 0) return VRING_OK;
  return vring_survey_again(tree.comm, tree.frame.dimension, task->plan, asked->sources, asked->targets,
                            count, &asked->survey);
}

/* Completes the locally essential tree. Raises the flag on all ranks if any has. */
static vring_status graft_branches(vring_interactions *pairs, bool *flag) {
  EXCHANGE(partners);
  TRY(vring_exchange_create(pairs->tree.comm, &partners));
  TRY(vring_walk_scout(&pairs->walk, &pairs->tree, &partners));
  partners.maxima[0] = *flag;
  TRY(vring_halo_graft(&partners, &pairs->tree));
  *flag = partners.maxima[0];
  return VRING_OK;
}

/* Replaces the tree. */
static vring_status build_tree(const request *asked, vring_interactions *pairs, vring_migration *migration) {
  vring_multipole *multipole = asked->multipole;
  const vring_multipole_task *task = asked->task;
  vring_operators *operators = multipole->operators;
  vring_tree *tree = &pairs->tree;
  free_interactions(pairs);
  vring_migration_free(migration);
  if (!multipole->of_step.tree.comm) vring_operators_trim(operators);

  pairs->sum = vring_pair_sum_for(task->simd, multipole->kernel, task->quantity);
  *tree = empty_tree(multipole);
  tree->lasts = task->is_stage;
  if (task->plan) tree->arrangement = multipole->of_step.tree.arrangement;
  const int leaf_level = choose_frame(operators, asked->leaf_size, asked->survey, tree);
  TRY(vring_migrate(asked->partition, asked->sources, asked->targets, pairs->sum.result_width, tree,
                    migration));
  TRY(vring_tree_grow_branches(tree));

  pairs->walk = vring_walk_with(operators, choose_slack(operators, tree, leaf_level, task->quantity),
                                pair_cost(&multipole->kernel->shape, task->quantity) /
                                    gpu_speedup(operators->tolerance, multipole->gpu));
  /* A tree of one box is the direct sum, and as exact. */
  if (pairs->walk.single && vring_box_at(tree, 0)->divides)
    pairs->sum = vring_pair_sum_in_single(task->simd, multipole->kernel, task->quantity);
  if (pairs->sum.single) pairs->walk.pair_cost /= 2;
  pairs->sum.gpu = multipole->gpu;
  return graft_branches(pairs, &(bool){false});
}

/* Gives the points to the tree of an earlier stage, unless they have outgrown it on some rank. */
static vring_status refill_tree(const request *asked, vring_interactions *pairs, vring_migration *migration,
                                bool *is_outgrown) {
  vring_tree *tree = &pairs->tree;
  *is_outgrown = move_frame(&asked->survey, tree) >= tree->frame.size;
  if (*is_outgrown) return VRING_OK;
  TRY(vring_migrate(asked->partition, asked->sources, asked->targets, pairs->sum.result_width, tree,
                    migration));
  TRY(vring_tree_refill(tree, is_outgrown));
  return graft_branches(pairs, is_outgrown);
}

static vring_status prepare_passes(const vring_multipole_task *task, const vring_interactions *pairs,
                                   evaluation *work) {
  const vring_operators *operators = pairs->walk.operators;
  vring_passes *passes = &work->passes;
  *passes = (vring_passes){.tree = &pairs->tree,
                           .walk = &pairs->walk,
                           .simd = task->simd,
                           .quantity = task->quantity,
                           .components = operators->components,
                           .results = &work->sorted};
  TRY(vring_table_create(&work->sorted, pairs->sum.result_width, pairs->tree.targets.count));
  TRY(vring_algebra_create(operators->dimension, (int)max64(pairs->walk.degree, 0), &passes->memory,
                           &passes->algebra));

  passes->work_size = (int64_t)passes->algebra.length *
                      max64(pairs->sum.result_width, vring_series_width(passes->components));
  passes->work = NEW(&passes->memory, double, pairs->tree.comm->threads * passes->work_size);
  TRY(vring_scratch_status(&passes->memory));
  TRY(vring_upward_prepare(passes));
  return vring_m2l_prepare(passes);
}

/* Sends are awaited last, since their receivers are busy too. The processor sums the near field while the
 * moments travel; a GPU sums it beside the whole far field. */
static vring_status sum_tree(const vring_tree *tree, evaluation *work, vring_table *results) {
  vring_halo *halo = &work->halo;
  const bool is_on_gpu = work->near.sum.gpu;
  TRY(vring_halo_send_points(tree, halo));
  if (is_on_gpu) TRY(vring_near_field_start_on_gpu(&work->near, halo));
  TRY(vring_upward_pass(&work->passes));
  vring_upward_finish(&work->passes);
  TRY(vring_halo_send_moments(tree, halo));
  if (!is_on_gpu) TRY(vring_near_field_sum(&work->near, halo, &work->sorted));
  TRY(vring_requests_wait_for_receives(&halo->moments.requests));
  TRY(vring_m2l_pass(&work->passes));
  TRY(vring_downward_pass(&work->passes));

  TRY(vring_requests_wait(&halo->points.requests));
  TRY(vring_requests_wait(&halo->moments.requests));
  TRY(vring_requests_wait(&work->passes.shared_locals.requests));
  if (is_on_gpu) TRY(vring_finish_on_gpu(tree->comm, &work->near.sum, work->sorted.values));
  return vring_migrate_back(&work->migration, &work->sorted, results);
}

static vring_status prepare_sum(const request *asked, bool is_new, vring_interactions *pairs,
                                evaluation *work) {
  vring_tree *tree = &pairs->tree;
  TRY(vring_walk_tree(&pairs->walk, tree));
  TRY(vring_halo_order(tree, &pairs->walk, &pairs->orders));
  TRY(vring_halo_create(tree, is_new, &pairs->walk, &pairs->orders, &pairs->sum, &work->halo));
  TRY(vring_near_field_prepare(tree, &pairs->walk, &pairs->sum, &work->near));
  return prepare_passes(asked->task, pairs, work);
}

/* The new cuts apply to later trees. But cuts by the number of points, which follow any change of the
 * frame, may be so uneven that it pays to rebuild the tree now. */
static vring_status repartition(const request *asked, vring_interactions *pairs, evaluation *work) {
  const double most_imbalance = 1.15;
  vring_partition *partition = asked->partition;
  const bool may_start_again = partition->is_by_number && asked->task->is_stage;
  double imbalance = 1;
  partition->is_due = partition->is_by_number = false;
  TRY(vring_cut_by_work(&work->passes, partition->cuts, &imbalance));
  if (!may_start_again || imbalance < most_imbalance) return VRING_OK;

  free_evaluation(work);
  TRY(build_tree(asked, pairs, &work->migration));
  return prepare_sum(asked, true, pairs, work);
}

/* `pairs` may have a tree already. */
static vring_status evaluate(request *asked, vring_interactions *pairs, vring_table *results) {
  RELEASED_BY(free_evaluation) evaluation work = {0};
  bool needs_new_tree = !pairs->tree.comm;
  TRY(survey_points(asked));
  if (!needs_new_tree) TRY(refill_tree(asked, pairs, &work.migration, &needs_new_tree));
  if (needs_new_tree) TRY(build_tree(asked, pairs, &work.migration));
  TRY(prepare_sum(asked, needs_new_tree, pairs, &work));
  if (needs_new_tree && asked->partition->is_due && asked->multipole->comm->size > 1)
    TRY(repartition(asked, pairs, &work));
  return sum_tree(&pairs->tree, &work, results);
}

vring_status vring_multipole_sum(vring_multipole *multipole, const vring_multipole_task *task,
                                 const vring_table *sources, const vring_table *targets,
                                 vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  request asked = {
      .multipole = multipole,
      .task = task,
      .sources = sources,
      .targets = targets,
      .partition = task->plan ? &multipole->of_elements : &multipole->of_others,
      .leaf_size = vring_multipole_leaf_size(&multipole->kernel->shape, multipole->operators->tolerance,
                                             task->quantity, multipole->gpu)};
  TABLE(folded_sources);
  TABLE(folded_targets);
  TRY(vring_fold_rows(&multipole->domain, sources, &folded_sources, &asked.sources));
  TRY(vring_fold_rows(&multipole->domain, targets, &folded_targets, &asked.targets));

  RELEASED_BY(free_interactions) vring_interactions own = {0};
  vring_interactions *pairs = task->is_stage ? &multipole->of_step : &own;
  const vring_status status = evaluate(&asked, pairs, results);
  vring_tree_drop_points(&pairs->tree);
  if (status != VRING_OK) free_interactions(pairs);
  if (status == VRING_OK && asked.targets != targets)
    vring_unfold_results(&multipole->domain, task->quantity, targets, results);
  return status;
}
