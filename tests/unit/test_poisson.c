/* The mesh's solver in every kind of domain, against sums that use no grid. */
#include <complex.h>

#include "domains.h"
#include "kernels/simd/dispatch.h"
#include "mesh/mesh.h"
#include "support.h"

static const double radius = 3;
static const double centre[3] = {0.3, 6.4, 5.1};
static const double moment[3] = {0.7, -0.4, 1.1};
enum { REACH = 14 }; /* where the Gaussian has fallen to 3e-10 */

/* The vorticity is moment exp(-r^2 / radius^2), which has a divergence and a total. Particles behind a mirror
 * stand for their images in front. */
static void make_gaussian(vring_table *sources) {
  enum { SIDE = 2 * REACH + 1 };
  OK(vring_table_create_blocks(&comm, sources, 6, SIDE * SIDE * SIDE));
  for (int64_t i = 0; i < sources->count; i++) {
    double *row = vring_row(sources, i);
    double r2 = 0;
    for (int64_t d = 0, rest = sources->first + i; d < 3; d++, rest /= SIDE) {
      const double node = round(centre[d]) + (double)(rest % SIDE - REACH);
      row[d] = node * h;
      r2 += square(node - centre[d]);
    }
    for (int d = 0; d < 3; d++) row[3 + d] = moment[d] * exp(-r2 / square(radius)) * h * h * h;
  }
}

/* u = curl of the integral over time of the diffusing vorticity, by the trapezoidal rule in the time's
 * logarithm. */
static void exact_velocity(const vring_domain *domain, const double x[3], double u[3]) {
  const double step = 0.4;
  const double total = pow(sqrt(M_PI) * radius * h, 3);
  const double source[6] = {centre[0] * h, centre[1] * h, centre[2] * h, moment[0], moment[1], moment[2]};
  u[0] = u[1] = u[2] = 0;
  for (int n = -55; n < 130; n++) {
    const double time = exp(n * step) * h * h;
    add_curl(domain, source, x, square(radius * h) + 4 * time, step * time * total, u);
  }
}

/* In free space that has a closed form. */
TEST(the_reference_is_right_in_free_space) {
  const double x[3] = {4 * h, 5 * h, -1 * h};
  double arm[3];
  double u[3];
  double expected[3];
  for (int d = 0; d < 3; d++) arm[d] = x[d] - centre[d] * h;
  const double s = norm3(arm) / (radius * h);
  const double enclosed = erf(s) - 2 / sqrt(M_PI) * s * exp(-s * s);
  cross3(moment, arm, expected);
  for (int d = 0; d < 3; d++) expected[d] *= pow(M_PI, 1.5) * enclosed / (4 * M_PI * s * s * s);
  exact_velocity(&(vring_domain){0}, x, u);
  BELOW(distance3(u, expected), 1e-9 * norm3(expected));
}

/* With exact derivatives, on a mesh that holds the sources. */
static void sum_on_mesh(const vring_domain *domain, vring_quantity quantity, const vring_table *sources,
                        const vring_table *targets, vring_table *found) {
  const vring_simd *simd = NULL;
  vring_bounds bounds = VRING_NO_BOUNDS;
  OK(vring_simd_choose(NULL, &simd));
  OK(vring_bounds_widen(&comm, domain, sources, &bounds));
  const vring_grid_shape shape = vring_shape_around(domain, h, &bounds, 5);
  const vring_grid grid = vring_grid_of(&comm, &shape, 2);
  MESH(mesh);
  OK(vring_mesh_create(&grid, NULL, simd, vring_interpolation_kernel_of(VRING_INTERPOLATION_M4_PRIME),
                       &mesh));
  OK(vring_mesh_sum(&mesh, quantity, sources, targets, found));
}

/* Targets are nodes all over the Gaussian, behind the mirrors and in other periods too. */
static double velocity_error(const vring_domain *domain, const vring_table *sources) {
  enum { EVERY = 997 };
  TABLE(targets);
  TABLE(found);
  OK(vring_table_create(&targets, 3, 0));
  for (int64_t i = 0; i < sources->count; i++)
    if ((sources->first + i) % EVERY == 0) vring_table_append(&targets, vring_row(sources, i));
  OK(vring_table_commit(&comm, &targets));
  OK(vring_table_create_like(&found, 3, &targets));

  sum_on_mesh(domain, VRING_VELOCITY, sources, &targets, &found);

  double largest[2] = {0, 0};
  for (int64_t i = 0; i < targets.count; i++) {
    double u[3];
    exact_velocity(domain, vring_row(&targets, i), u);
    largest[0] = fmax(largest[0], distance3(u, vring_row(&found, i)));
    largest[1] = fmax(largest[1], norm3(u));
  }
  OK(vring_max(&comm, largest, 2));
  return largest[0] / largest[1];
}

TEST(the_velocity_is_the_sum_over_all_images) {
  TABLE(sources);
  make_gaussian(&sources);
  double worst = 0;
  for (int n = 0; n < KINDS * KINDS * KINDS; n++) {
    axis_kind kind[3];
    if (!is_tested(n, kind)) continue;
    const vring_domain domain = domain_of(kind);
    const double error = velocity_error(&domain, &sources);
    if (!(error < 1e-7))
      fail_msg("the error is %g for the kinds %d, %d and %d", error, kind[0], kind[1], kind[2]);
    worst = fmax(worst, error);
  }
  if (comm.rank == 0) print_message("the largest error is %.1e\n", worst);
}

static double potential_at(const axis_kind kind[3], const double x[3]) {
  const vring_domain domain = domain_of(kind);

  TABLE(sources);
  TABLE(target);
  TABLE(found);
  make_gaussian(&sources);
  OK(vring_table_create_blocks(&comm, &target, 3, 1));
  OK(vring_table_create_like(&found, 3, &target));
  if (target.count > 0) vring_copy_row(target.values, x, 3);
  sum_on_mesh(&domain, VRING_POTENTIAL, &sources, &target, &found);
  double potential = found.count > 0 ? found.values[2] / (moment[2] * pow(sqrt(M_PI) * radius * h, 3)) : 0;
  OK(vring_sum(&comm, &potential, 1));
  return potential;
}

/* At the Gaussian's edge, where its images have merged into a line or a sheet. */
TEST(the_potential_is_that_of_a_point_a_line_or_a_sheet) {
  const double x[3] = {-REACH * h, (6 + REACH) * h, (5 + REACH) * h};
  double arm[3];
  for (int d = 0; d < 3; d++) arm[d] = x[d] - centre[d] * h;
  const double point = 1 / (4 * M_PI * norm3(arm));
  const double line = -log(hypot(arm[0], arm[2]) / (length[1] * h)) / (2 * M_PI * length[1] * h);
  const double sheet = -fabs(arm[2]) / (2 * length[0] * length[1] * h * h);
  BELOW(fabs(potential_at((axis_kind[]){OPEN, OPEN, OPEN}, x) / point - 1), 1e-8);
  BELOW(fabs(potential_at((axis_kind[]){OPEN, PERIODIC, OPEN}, x) / line - 1), 1e-5);
  BELOW(fabs(potential_at((axis_kind[]){PERIODIC, PERIODIC, OPEN}, x) / sheet - 1), 1e-4);
}

RUN_TESTS(false, cmocka_unit_test(the_reference_is_right_in_free_space),
          cmocka_unit_test(the_velocity_is_the_sum_over_all_images),
          cmocka_unit_test(the_potential_is_that_of_a_point_a_line_or_a_sheet))
