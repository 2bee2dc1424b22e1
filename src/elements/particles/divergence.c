#include "elements/particles/divergence.h"

#include "mesh/solver/points.h"
#include "velocity/neighbours/neighbours.h"

vring_kernel_shape vring_particle_kernel(double h) {
  return (vring_kernel_shape){.type = VRING_KERNEL_GAUSSIAN_3D, .delta = 0.8 * h, .order = 4};
}

/* The smoothed vorticity less the curl of the smoothed velocity. The kernel's cutoff is (5/2 - x) exp(-x) /
 * (pi e^2)^(3/2), with x = r2 / e^2 and e^2 = 2 delta^2. */
static vring_status part_by_kernel(vring_field *field, double h, const vring_table *particles,
                                   vring_table *part) {
  vring_comm *comm = field->comm;
  const double width = M_SQRT2 * field->kernel.shape.delta;
  const vring_kernel bump = vring_bump_kernel(3, width, 2.5, -1, 4.3 * width);
  const vring_pair_sum sum = vring_pair_sum_for(field->simd, &bump, VRING_BUMP);

  TABLE(sources);
  TABLE(targets);
  TABLE(gradient);
  TABLE(smoothed);
  TRY(vring_table_extract(particles, vring_source_columns(3), &sources));
  TRY(vring_table_extract(particles, vring_position_column(3), &targets));
  TRY(vring_field_evaluate(field, VRING_GRADIENT, &sources, &targets, &gradient));
  TRY(vring_table_create_like(&smoothed, sum.result_width, &targets));
  TRY(vring_neighbour_sum(comm, &sum, bump.reach, &field->settings.domain, &sources, &targets, &smoothed));

  for (int64_t i = 0; i < part->count; i++) {
    double curl[3];
    vring_curl_of(vring_row(&gradient, i), curl);
    for (int d = 0; d < 3; d++)
      vring_row(part, i)[d] = vring_row(&smoothed, i)[d] / pow(sqrt(M_PI) * width, 3) - curl[d];
    const double volume = h * h * h * vring_domain_share(&field->settings.domain, vring_row(particles, i));
    for (int d = 0; d < 3; d++) vring_row(part, i)[d] *= volume;
  }
  return VRING_OK;
}

vring_status vring_divergent_part(vring_field *field, double h, const vring_table *particles,
                                  vring_table *part, double *share) {
  TRY(vring_table_create_like(part, 3, particles));
  TRY(field->solver ? vring_solver_divergent_part(field->solver, particles, part)
                    : part_by_kernel(field, h, particles, part));
  double sums[2] = {0, 0};
  for (int64_t i = 0; i < part->count; i++) {
    const double *strength = vring_particles_in(particles)[i].strength;
    const double volume = vring_domain_share(&field->settings.domain, vring_row(particles, i));
    sums[0] += dot3(vring_row(part, i), vring_row(part, i)) / volume;
    sums[1] += dot3(strength, strength) / volume;
  }
  TRY(vring_sum(field->comm, sums, 2));
  *share = sqrt(sums[0] / sums[1]);
  return VRING_OK;
}

/* Solves inertia spin = moment by Cramer's rule; 0 if the points lie on a line. */
static void solve_spin(double inertia[3][3], const double *moment, double *spin) {
  double cofactor[3][3];
  for (int d = 0; d < 3; d++) cross3(inertia[(d + 1) % 3], inertia[(d + 2) % 3], cofactor[d]);
  const double determinant = dot3(inertia[0], cofactor[0]);
  const double trace = inertia[0][0] + inertia[1][1] + inertia[2][2];
  for (int d = 0; d < 3; d++)
    spin[d] = determinant > 1e-14 * trace * trace * trace ? dot3(cofactor[d], moment) / determinant : 0;
}

/* The divergent part is removed only where there are particles, so its sum and its moment are not quite 0.
 * They are restored by adding shift + spin x r to each strength, in proportion to its size. */
vring_status vring_remove_divergence(vring_field *field, double h, vring_table *particles) {
  TABLE(part);
  double share = 0;
  TRY(vring_divergent_part(field, h, particles, &part, &share));

  vring_particle *particle = vring_particles_in(particles);
  struct {
    double weight, centre[3], shift[3];
  } first = {0};
  struct {
    double inertia[3][3], moment[3];
  } second = {0};
  for (int64_t i = 0; i < part.count; i++) {
    const double weight = norm3(particle[i].strength);
    first.weight += weight;
    for (int d = 0; d < 3; d++) {
      first.centre[d] += weight * particle[i].position[d];
      first.shift[d] += vring_row(&part, i)[d];
    }
  }
  TRY(vring_sum(field->comm, (double *)&first, WIDTH_OF(first)));
  for (int d = 0; d < 3; d++) {
    first.centre[d] /= first.weight;
    first.shift[d] /= first.weight;
  }
  /* With the images, the centre is on each mirror, and what a mirror reverses sums to 0. */
  const vring_domain *domain = &field->settings.domain;
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_mirrored(&domain->axis[d])) continue;
    first.centre[d] = vring_axis_mirror(&domain->axis[d]);
    first.shift[(d + 1) % 3] = first.shift[(d + 2) % 3] = 0;
  }

  double arm[3];
  double product[3];
  double spin[3];
  for (int64_t i = 0; i < part.count && !vring_domain_repeats(domain); i++) {
    const double weight = norm3(particle[i].strength);
    subtract3(particle[i].position, first.centre, arm);
    cross3(arm, vring_row(&part, i), product);
    for (int d = 0; d < 3; d++) second.moment[d] += product[d];
    for (int n = 0; n < 9; n++)
      second.inertia[n / 3][n % 3] += weight * ((n / 3 == n % 3) * dot3(arm, arm) - arm[n / 3] * arm[n % 3]);
  }
  TRY(vring_sum(field->comm, (double *)&second, WIDTH_OF(second)));
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_mirrored(&domain->axis[d])) continue;
    second.moment[d] = 0;
    for (int e = (d + 1) % 3; e != d; e = (e + 1) % 3) second.inertia[d][e] = second.inertia[e][d] = 0;
  }
  solve_spin(second.inertia, second.moment, spin);

  for (int64_t i = 0; i < part.count; i++) {
    const double weight = norm3(particle[i].strength);
    subtract3(particle[i].position, first.centre, arm);
    cross3(spin, arm, product);
    for (int d = 0; d < 3; d++)
      particle[i].strength[d] += weight * (first.shift[d] + product[d]) - vring_row(&part, i)[d];
  }
  return VRING_OK;
}
