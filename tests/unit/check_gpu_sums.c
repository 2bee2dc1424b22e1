/* Whole sums on the GPU against the processor's: by each method, in each kind of domain, on any ranks. It
 * needs neither PETSc nor HDF5. */
#include "../support/verdicts.h"
#include "kernels/gpu/gpu.h"
#include "parallel/comm_setup.h"
#include "shapes.h"
#include "velocity/field.h"

static vring_comm world, alone;

typedef struct {
  const char *name;
  vring_field_settings settings;
  vring_quantity quantity;
  int64_t count;
} sum_case;

/* On several ranks, the first is left with no sources and the last with no targets. */
static void make_points(vring_comm *comm, int64_t source_count, int64_t target_count, vring_table *sources,
                        vring_table *targets) {
  const int holders = (int)max64(comm->size - 1, 1);
  MUST(vring_table_create(sources, 6, 0));
  MUST(vring_table_create(targets, 3, 0));
  for (int64_t i = 0, count = max64(source_count, target_count); i < count; i++) {
    double row[6];
    source_of_shape("cube", VRING_SPACE_3D, i, count, row);
    const int holder = (int)(i * holders / count);
    if (i < source_count && comm->rank == holder + comm->size - holders) vring_table_append(sources, row);
    if (i < target_count && comm->rank == holder) vring_table_append(targets, row);
  }
  MUST(vring_table_commit_both(comm, sources, targets));
}

/* Sums twice, since a second sum finds the buffers of the first. Returns the pairs that the GPUs were given.
 */
static double evaluate(vring_comm *comm, const sum_case *sum, int64_t sources_wanted, int64_t targets_wanted,
                       vring_table *results) {
  FIELD(field);
  TABLE(sources);
  TABLE(targets);
  make_points(comm, sources_wanted, targets_wanted, &sources, &targets);
  MUST(vring_field_create(comm, &sum->settings, &field));
  for (int pass = 0; pass < (field.gpu ? 2 : 1); pass++)
    MUST(vring_field_evaluate(&field, sum->quantity, &sources, &targets, results));
  double pairs = field.gpu ? vring_gpu_pairs(field.gpu) : 0;
  MUST(vring_sum(comm, &pairs, 1));
  return pairs;
}

/* `expected` has the same rows as `found`, or else those of all ranks. */
static double difference(const vring_table *found, const vring_table *expected) {
  double sums[2] = {0};
  if (found->count > 0)
    add_squares(found->values, vring_row(expected, found->first - expected->first),
                found->count * found->width, sums);
  MUST(vring_sum(&world, sums, 2));
  return relative_error(sums);
}

static void check_case(sum_case sum) {
  const bool is_direct = sum.settings.method == VRING_METHOD_DIRECT;
  const double tolerance = sum.settings.tolerance;
  const double least_in_single = is_direct                                 ? VRING_SINGLE_DIRECT_TOLERANCE
                                 : sum.settings.method == VRING_METHOD_FMM ? VRING_SINGLE_TOLERANCE
                                                                           : VRING_SINGLE_EWALD_TOLERANCE;
  const bool may_be_single = tolerance >= least_in_single;
  sum_case reference = sum;
  if (may_be_single) reference.settings.tolerance = tolerance / 100;
  if (may_be_single && !vring_field_obstacle(&sum.settings, VRING_METHOD_DIRECT))
    reference.settings.method = VRING_METHOD_DIRECT;
  sum.settings.device = VRING_DEVICE_GPU;
  sum.settings.has_single_ring = is_direct && may_be_single;

  TABLE(found);
  TABLE(expected);
  evaluate(&world, &reference, sum.count, sum.count, &expected);
  const double pairs = evaluate(&world, &sum, sum.count, sum.count, &found) / 2;
  const double error = difference(&found, &expected);
  if (world.rank == 0)
    printf("%-44s off by %.1e, with %.0f sources for each target\n", sum.name, error,
           pairs / (double)sum.count);
  expect_below(sum.name, error, may_be_single ? tolerance : 1e-13);
  expect_below("the GPU had no work", pairs < (double)sum.count, 0);

  evaluate(&alone, &sum, sum.count, sum.count, &expected);
  /* As on the processor, the ring pass and a mesh in double precision add in an order that the ranks set. */
  const bool keeps_bits = sum.settings.method == VRING_METHOD_FMM || (may_be_single && !is_direct);
  expect_below(sum.name, difference(&found, &expected), keeps_bits ? 0 : may_be_single ? 1e-6 : 1e-13);
  evaluate(&world, &sum, 0, 50, &found);
  expect_below("with no sources", vring_table_largest(&found, 0), 0);
  evaluate(&world, &sum, 50, 0, &found);
  expect_below("with no targets", (double)found.total, 0);
}

/* A fast run checks itself at a few targets, which are shared and stay in double precision. */
static void check_shared_targets(void) {
  sum_case sum = {.settings = {.kernel = {.type = VRING_KERNEL_BALL, .delta = 0.02},
                               .method = VRING_METHOD_FMM,
                               .has_single_ring = true,
                               .tolerance = 1e-4}};
  TABLE(sources);
  TABLE(targets);
  vring_table results[2] = {0};
  make_points(&world, 40000, 9, &sources, &targets);
  for (int device = 0; device < 2; device++) {
    FIELD(field);
    sum.settings.device = device;
    MUST(vring_field_create(&world, &sum.settings, &field));
    MUST(vring_field_evaluate_by(&field, VRING_METHOD_DIRECT, VRING_VELOCITY, &sources, &targets,
                                 &results[device]));
  }
  expect_below("shared targets", difference(&results[1], &results[0]), 1e-13);
  vring_table_free(&results[0]), vring_table_free(&results[1]);
}

static void check_cases(void) {
  const vring_kernel_shape ball = {.type = VRING_KERNEL_BALL, .delta = 0.02},
                           chorin = {.type = VRING_KERNEL_CHORIN, .delta = 0.03},
                           moore = {.type = VRING_KERNEL_ROSENHEAD_MOORE, .delta = 0.01},
                           winckelmans = {.type = VRING_KERNEL_WINCKELMANS, .delta = 0.01},
                           gaussian = {.type = VRING_KERNEL_GAUSSIAN_3D, .delta = 0.01, .order = 4};
  const vring_axis open = {0}, periodic = {.period = 1}, above = {.mirrored = {true}, .mirror = {-0.01}},
                   below = {.mirrored = {false, true}, .mirror = {0, 1}},
                   between = {.mirrored = {true, true}, .mirror = {0, 1}};
  const vring_domain unbounded = {0}, corner = {.axis = {above, open, below}},
                     box = {.axis = {periodic, periodic, periodic}},
                     channel = {.axis = {periodic, open, between}};
  const vring_method direct = VRING_METHOD_DIRECT, fmm = VRING_METHOD_FMM, mesh = VRING_METHOD_MESH;
#define CASE(kernel_, method_, tolerance_, domain_, quantity, count, ...)                 \
  check_case((sum_case){#method_ " " #kernel_ " " #domain_ " " #quantity " " #tolerance_, \
                        {.kernel = (kernel_),                                             \
                         .method = (method_),                                             \
                         .tolerance = (tolerance_),                                       \
                         .domain = (domain_),                                             \
                         __VA_ARGS__},                                                    \
                        VRING_##quantity,                                                 \
                        count})
  CASE(ball, direct, 1e-6, unbounded, VELOCITY, 2500, );
  CASE(ball, direct, 1e-5, unbounded, VELOCITY, 2500, );
  CASE(gaussian, direct, 1e-6, corner, GRADIENT, 300, );
  CASE(chorin, direct, 1e-6, box, POTENTIAL, 700, .reach = 0.4);
  CASE(ball, fmm, 1e-3, unbounded, VELOCITY, 20000, );
  CASE(winckelmans, fmm, 1e-3, corner, GRADIENT, 6000, );
  CASE(moore, fmm, 5e-7, corner, VELOCITY, 3000, );
  CASE(ball, mesh, 1e-3, box, VELOCITY, 8000, );
  CASE(gaussian, mesh, 1e-4, channel, GRADIENT, 1500, );
  CASE(moore, mesh, 1e-6, box, POTENTIAL, 3000, );
}

int main(void) {
  int threading = 0;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS) return 1;
  MUST(vring_comm_create(MPI_COMM_WORLD, &world));
  MUST(vring_comm_create(MPI_COMM_SELF, &alone));
  check_cases();
  check_shared_targets();
  if (world.rank == 0) printf("%d passed, %d failed\n", passed, failed);
  vring_comm_free(&alone);
  vring_comm_free(&world);
  MPI_Finalize();
  return failed > 0;
}
