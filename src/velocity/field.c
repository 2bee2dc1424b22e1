#include "velocity/field.h"

#include <stdlib.h>

#include "kernels/gpu/gpu.h"
#include "kernels/simd/dispatch.h"
#include "kernels/single.h"
#include "mesh/grid/plane.h"
#include "velocity/direct/direct.h"
#include "velocity/mesh_sum.h"
#include "velocity/multipole/multipole.h"
#include "velocity/neighbours/neighbours.h"
#include "velocity/sources/images.h"
#include "velocity/sources/subset.h"

const char *const vring_method_names[] = {"auto", "direct", "fmm", "mesh", NULL};

static bool sums_all_images(const vring_field_settings *settings) {
  return vring_domain_repeats(&settings->domain) && settings->reach == 0;
}

bool vring_field_needs_ewald(const vring_field_settings *settings) {
  return sums_all_images(settings) || settings->method == VRING_METHOD_MESH;
}

static vring_status open_gpu(vring_field *field) {
  if (field->settings.has_single_ring) vring_kernel_allow_single(&field->kernel, field->settings.tolerance);
  if (vring_gpu_open(field->comm->host_rank, field->comm->host_ranks, &field->gpu) == VRING_OK)
    return VRING_OK;
  return FAIL("velocity.device is \"gpu\", but %s", vring_error_message());
}

vring_status vring_field_create(vring_comm *comm, const vring_field_settings *settings, vring_field *field) {
  *field = (vring_field){.comm = comm, .settings = *settings};
  TRY(vring_simd_choose(getenv("VRING_SIMD"), &field->simd));
  TRY(vring_kernel_create(&settings->kernel, &field->kernel));
  if (settings->reach > 0) {
    field->kernel.images = VRING_IMAGES_NEAREST;
    field->kernel.period = vring_domain_cube(&settings->domain);
    field->kernel.reach = settings->reach;
  }
  return settings->device == VRING_DEVICE_GPU && !settings->is_for_elsewhere ? open_gpu(field) : VRING_OK;
}

const char *vring_field_device_name(const vring_field *field) {
  return field->gpu ? vring_gpu_name(field->gpu) : "cpu";
}

bool vring_field_gpu_is_idle(const vring_field *field) {
  return field->gpu && field->ewald.near.xi > 0 && field->ewald.short_range.reach == 0;
}

void vring_field_set_freestream(vring_field *field, const double stream[3]) {
  vring_field_free_caches(field);
  vring_copy_row(field->settings.domain.freestream, stream, 3);
}

void vring_field_free_caches(vring_field *field) {
  vring_multipole_free(&field->multipole);
  vring_ewald_free(&field->ewald);
  if (field->solver) vring_solver_free_caches(field->solver);
}

void vring_field_free(vring_field *field) {
  vring_field_free_caches(field);
  vring_gpu_close(field->gpu);
  field->gpu = NULL;
  vring_kernel_free(&field->kernel);
  vring_scratch_free(&field->memory);
  field->polyline_rows = NULL;
}

static const char *obstacle_to_ewald(const vring_field_settings *settings) {
  const vring_kernel_shape *kernel = &settings->kernel;
  if (vring_kernel_space(kernel->type) == VRING_SPACE_SHEET)
    return "does not apply to the sheet; use \"fmm\"";
  if (settings->reach > 0)
    return "does not apply to nearest-image sums; use \"direct\", or remove domain.reach";
  if (kernel->type == VRING_KERNEL_BESSEL)
    return "cannot sum the Bessel class on a mesh or over endless images, since its tail oscillates and "
           "falls only as a power of the distance; use the kernel \"compact8\" or \"gaussian\"";
  for (int d = 0; d < 3 && vring_kernel_is_compact(kernel->type) && !settings->suits_mesh; d++) {
    const double repeat = vring_axis_repeat(&settings->domain.axis[d]);
    if (repeat > 0 && kernel->delta > repeat)
      return "needs a kernel.delta below the period, and below twice the distance between two mirrors";
  }
  return NULL;
}

const char *vring_field_obstacle(const vring_field_settings *settings, vring_method method) {
  if (sums_all_images(settings) && method == VRING_METHOD_DIRECT)
    return "cannot sum all periodic images; use \"mesh\", or for filaments in a cube give domain.reach for "
           "the nearest image alone";
  if (sums_all_images(settings) && method == VRING_METHOD_FMM)
    return "cannot sum the endless images of a period or of two facing mirrors; use \"mesh\"";
  if (sums_all_images(settings) || method == VRING_METHOD_MESH) return obstacle_to_ewald(settings);
  if (method != VRING_METHOD_FMM) return NULL;
  if (settings->reach > 0) return "does not apply to nearest-image sums; use \"direct\"";
  if (settings->kernel.type == VRING_KERNEL_BESSEL)
    return "cannot sum the Bessel class to a tolerance, since its tail oscillates and falls only as a power "
           "of the distance; use \"direct\", or the kernel \"compact8\" or \"gaussian\"";
  return NULL;
}

static vring_method best_by_kernel(const vring_field_settings *settings, int64_t sources, int64_t targets) {
  if (sums_all_images(settings)) return VRING_METHOD_MESH;
  if (vring_field_obstacle(settings, VRING_METHOD_FMM)) return VRING_METHOD_DIRECT;
  const double pairs_per_point = vring_multipole_worthwhile_pairs(&settings->kernel, settings->tolerance,
                                                                  settings->device == VRING_DEVICE_GPU);
  const double images =
      ldexp(1, __builtin_popcount(vring_domain_mirrored_axes(&settings->domain))); /* of each source */
  return images * (double)sources * (double)targets > pairs_per_point * (double)(sources + targets)
             ? VRING_METHOD_FMM
             : VRING_METHOD_DIRECT;
}

vring_method vring_field_method(const vring_field *field, int64_t sources, int64_t targets) {
  const vring_field_settings *settings = &field->settings;
  if (settings->method != VRING_METHOD_AUTO) return settings->method;
  if (field->solver) return VRING_METHOD_MESH;
  return best_by_kernel(settings, sources, targets);
}

/* One sum. */
typedef struct {
  vring_method method;
  vring_quantity quantity;
  bool is_at_elements;
} sum_task;

static const vring_survey *plan_for(const vring_field *field, const sum_task *task) {
  return task->is_at_elements && field->plan.count > 0 ? &field->plan : NULL;
}

static vring_ewald_problem ewald_problem(const vring_field *field, const vring_survey *plan) {
  return (vring_ewald_problem){.comm = field->comm,
                               .simd = field->simd,
                               .gpu = field->gpu,
                               .kernel = &field->kernel,
                               .domain = &field->settings.domain,
                               .tolerance = field->settings.tolerance,
                               .plan = plan};
}

static vring_status need_multipole(vring_field *field) {
  if (field->multipole.comm) return VRING_OK;
  vring_kernel_allow_single(&field->kernel, field->settings.tolerance);
  return vring_multipole_create(field->comm, field->gpu, &field->kernel, &field->settings.domain,
                                field->settings.tolerance, &field->multipole);
}

void vring_field_drop_plan(vring_field *field) {
  field->plan.count = 0;
  vring_multipole_end_step(&field->multipole);
  vring_ewald_end_step(&field->ewald);
}

vring_status vring_field_plan(vring_field *field, vring_method method, vring_quantity quantity,
                              const vring_table *elements, const vring_table *tracers) {
  const vring_field_settings *settings = &field->settings;
  const vring_space space = vring_kernel_space(settings->kernel.type);
  vring_field_drop_plan(field);
  field->stage_quantity = quantity;
  if (method == VRING_METHOD_DIRECT || field->solver || elements->total == 0) return VRING_OK;
  const vring_ewald_problem problem = ewald_problem(field, NULL);
  const double count =
      method == VRING_METHOD_MESH ? vring_ewald_cell_sources(&problem)
      : space == VRING_SPACE_SHEET
          ? INFINITY /* its period sets its boxes */
          : vring_multipole_leaf_size(&settings->kernel, settings->tolerance, quantity, field->gpu);
  return vring_survey_points(field->comm, vring_space_dimension(space), elements, tracers, count,
                             &field->plan);
}

/* Without a period, Ewald's sum may need the targets' global indices. */
bool vring_field_has_owners(const vring_field *field, vring_method method) {
  return field->plan.count > 0 &&
         (method == VRING_METHOD_FMM || vring_domain_repeats(&field->settings.domain));
}

vring_status vring_field_owners(vring_field *field, vring_method method, const vring_table *elements,
                                int *owners) {
  const vring_ewald_problem problem = ewald_problem(field, &field->plan);
  if (method == VRING_METHOD_MESH) return vring_ewald_owners(&problem, &field->ewald, elements, owners);
  TRY(need_multipole(field));
  return vring_multipole_owners(&field->multipole, &field->plan, elements, owners);
}

static vring_status sum_by_multipole(vring_field *field, const sum_task *task, const vring_table *sources,
                                     const vring_table *targets, vring_table *results) {
  const vring_survey *plan = plan_for(field, task);
  const vring_multipole_task sum = {.simd = field->simd,
                                    .quantity = task->quantity,
                                    .plan = plan,
                                    .is_stage = plan && task->quantity == field->stage_quantity,
                                    .plan_has_bounds = plan && field->plan_has_bounds};
  TRY(need_multipole(field));
  return vring_multipole_sum(&field->multipole, &sum, sources, targets, results);
}

static vring_status check_heights(const vring_table *sources) {
  for (int64_t i = 0; i < sources->count; i++)
    if (fabs(vring_row(sources, i)[1]) > VRING_SHEET_HEIGHT)
      return FAIL(
          "the sheet reaches past the limit |y| = %g. The likely cause is a time step that is too large",
          VRING_SHEET_HEIGHT);
  return VRING_OK;
}

/* The ring pass takes one round of messages for each rank. Beside a fast method that would soon cost more
 * than everything else. */
static bool avoids_ring(const vring_field *field, const vring_table *sources) {
  return field->serves_fast_run || field->solver ||
         vring_field_method(field, sources->total, sources->total) == VRING_METHOD_FMM;
}

static vring_pair_sum exact_sum(const vring_field *field, vring_quantity quantity) {
  vring_pair_sum sum = vring_pair_sum_for(field->simd, &field->kernel, quantity);
  sum.gpu = field->gpu;
  return sum;
}

static vring_pair_sum ring_sum(const vring_field *field, vring_quantity quantity) {
  if (!field->gpu || !field->settings.has_single_ring) return exact_sum(field, quantity);
  vring_pair_sum sum = vring_pair_sum_in_single(field->simd, &field->kernel, quantity);
  sum.gpu = field->gpu;
  return sum;
}

static vring_status sum_by_kernel(vring_field *field, const sum_task *task, const vring_table *sources,
                                  const vring_table *targets, vring_table *results) {
  const vring_quantity quantity = task->quantity;
  const vring_field_settings *settings = &field->settings;
  const vring_pair_sum sum = exact_sum(field, quantity);
  if (vring_kernel_space(field->kernel.shape.type) == VRING_SPACE_SHEET)
    TRY(vring_defer(field->comm, check_heights(sources)));
  if (quantity == VRING_VORTICITY) {
    const double reach = vring_kernel_reach(&field->kernel.shape, 1e-17);
    if (isfinite(reach))
      return vring_neighbour_sum(field->comm, &sum, reach, &settings->domain, sources, targets, results);
  }
  if (task->method == VRING_METHOD_MESH) {
    const vring_ewald_problem problem = ewald_problem(field, plan_for(field, task));
    return vring_ewald_sum(&problem, &field->ewald, quantity, sources, targets, results);
  }

  if (task->method == VRING_METHOD_FMM) return sum_by_multipole(field, task, sources, targets, results);

  TABLE(with_images);
  const bool has_mirrors = vring_domain_has_mirrors(&settings->domain);
  if (has_mirrors) TRY(vring_add_images(field->comm, &settings->domain, INFINITY, sources, &with_images));
  const vring_table *all = has_mirrors ? &with_images : sources;

  if (avoids_ring(field, sources))
    return vring_sum_at_shared_targets(field->comm, &sum, all, targets, results);
  const vring_pair_sum in_ring = ring_sum(field, quantity);
  return vring_ring_pass(field->comm, &in_ring, all, targets, results);
}

static vring_status sum_on_mesh(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                const vring_table *targets, vring_table *results) {
  TABLE(outside);
  TRY(vring_solver_sum(field->solver, quantity, sources, targets, results, &outside));
  if (outside.total == 0) return VRING_OK;

  TABLE(points);
  TABLE(found);
  TRY(vring_subset_pick(&outside, targets, &points));
  TRY(vring_table_create_like(&found, results->width, &points));
  const sum_task task = {.method = best_by_kernel(&field->settings, sources->total, points.total),
                         .quantity = quantity};
  TRY(sum_by_kernel(field, &task, sources, &points, &found));
  vring_subset_place(&outside, &found, results);
  return VRING_OK;
}

void vring_field_add_freestream(const vring_field *field, vring_table *velocity) {
  const double *stream = field->settings.domain.freestream;
  if (dot3(stream, stream) == 0) return;
  for (int64_t i = 0; i < velocity->count; i++)
    for (int d = 0; d < vring_domain_dimension(&field->settings.domain); d++)
      vring_row(velocity, i)[d] += stream[d];
}

static vring_status evaluate(vring_field *field, const sum_task *task, const vring_table *sources,
                             const vring_table *targets, vring_table *results) {
  const vring_quantity quantity = task->quantity;
  const vring_space space = vring_kernel_space(field->kernel.shape.type);
  TRY(vring_table_create_like(results, vring_result_width(space, quantity), targets));
  TRY(field->solver ? sum_on_mesh(field, quantity, sources, targets, results)
                    : sum_by_kernel(field, task, sources, targets, results));
  if (quantity != VRING_VELOCITY && quantity != VRING_GRADIENT) return VRING_OK;
  vring_impose_symmetry(&field->settings.domain, targets, results);
  vring_field_add_freestream(field, results);
  return VRING_OK;
}

vring_status vring_field_evaluate_by(vring_field *field, vring_method method, vring_quantity quantity,
                                     const vring_table *sources, const vring_table *targets,
                                     vring_table *results) {
  return evaluate(field, &(sum_task){.method = method, .quantity = quantity}, sources, targets, results);
}

vring_status vring_field_evaluate_at_elements(vring_field *field, vring_method method,
                                              vring_quantity quantity, const vring_table *sources,
                                              const vring_table *targets, vring_table *results) {
  return evaluate(field, &(sum_task){.method = method, .quantity = quantity, .is_at_elements = true}, sources,
                  targets, results);
}

bool vring_field_takes_polylines(const vring_field *field, vring_method method) {
  return method == VRING_METHOD_DIRECT && !vring_domain_has_mirrors(&field->settings.domain);
}

vring_status vring_field_velocity_of_polylines(vring_field *field, const vring_table *polylines,
                                               bool first_stage, const vring_table *targets,
                                               vring_table *velocity) {
  const vring_pair_sum sum = ring_sum(field, VRING_VELOCITY);
  TRY(vring_table_create_like(velocity, sum.result_width, targets));
  if (!field->polyline_rows) field->polyline_rows = NEW(&field->memory, int64_t, field->comm->size);
  TRY(vring_scratch_status(&field->memory));
  if (first_stage)
    TRY(vring_allgather(field->comm, &polylines->count, sizeof polylines->count, field->polyline_rows));
  TRY(vring_ring_pass_of_polylines(field->comm, &sum, polylines, field->polyline_rows, targets, velocity));
  vring_field_add_freestream(field, velocity);
  return VRING_OK;
}

vring_status vring_field_evaluate(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results) {
  return vring_field_evaluate_by(field, vring_field_method(field, sources->total, targets->total), quantity,
                                 sources, targets, results);
}

vring_status vring_field_sample_error(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                      const vring_table *targets, const vring_table *results, int count,
                                      double *error) {
  const uint64_t one_in = (uint64_t)max64(targets->total / count, 1);
  TABLE(sample);
  TABLE(exact);
  TRY(vring_table_create(&sample, vring_space_dimension(vring_kernel_space(field->kernel.shape.type)), 0));
  for (int64_t i = 0; i < targets->count; i++)
    if (scramble((uint64_t)(targets->first + i)) % one_in == 0)
      vring_table_append(&sample, vring_row(targets, i));
  TRY(vring_table_commit(field->comm, &sample));

  TRY(vring_field_evaluate_by(field,
                              sums_all_images(&field->settings) ? VRING_METHOD_MESH : VRING_METHOD_DIRECT,
                              quantity, sources, &sample, &exact));

  double sums[2] = {0, 0};
  const double *expected = exact.values;
  for (int64_t i = 0; i < targets->count; i++) {
    if (scramble((uint64_t)(targets->first + i)) % one_in != 0) continue;
    for (int c = 0; c < exact.width; c++, expected++) {
      sums[0] += square(vring_row(results, i)[c] - *expected);
      sums[1] += square(*expected);
    }
  }

  TRY(vring_sum(field->comm, sums, 2));
  *error = sums[0] == 0 ? 0 : sqrt(sums[0] / sums[1]);
  return VRING_OK;
}
