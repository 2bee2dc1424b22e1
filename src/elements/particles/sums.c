#include "elements/particles/sums.h"

#include "elements/grid/dissipation.h"
#include "kernels/interpolation.h"
#include "mesh/solver/elements.h"

static void offset_from_section(const vring_settings *settings, const double *position, double offset[3]) {
  subtract3(position, settings->section.point, offset);
  for (int d = 0; d < 3; d++) {
    const double period = settings->field.domain.axis[d].period;
    if (period > 0) offset[d] -= period * rint(offset[d] / period);
  }
}

/* The plane's delta function is an interpolation kernel, and its edge is a ramp of one cell. */
static double flux_of(const vring_settings *settings, const vring_particle *particle) {
  const vring_section *section = &settings->section;
  const double h = settings->spacing;
  double offset[3];
  double weight[4];
  offset_from_section(settings, particle->position, offset);
  const double height = dot3(offset, section->normal) / h;
  const double side = fmin(fmax(dot3(offset, section->across) / h + 0.5, 0), 1);
  if (!(fabs(height) < 2)) return 0;
  vring_interpolation_weights(vring_interpolation_kernel_of(VRING_INTERPOLATION_M4_PRIME),
                              height - floor(height), weight);
  return side * weight[1 - (int)floor(height)] * dot3(particle->strength, section->normal) / h;
}

/* A section on a mirror, or near one, is smeared over the images too. */
static double flux_with_images(const vring_settings *settings, const vring_particle *particle) {
  double flux = flux_of(settings, particle);
  for (int d = 0; d < 3; d++) {
    const vring_axis *axis = &settings->field.domain.axis[d];
    for (int end = 0; end < VRING_ENDS && fabs(settings->section.normal[d]) == 1; end++) {
      if (!axis->mirrored[end]) continue;
      vring_particle image = *particle;
      image.position[d] = 2 * axis->mirror[end] - image.position[d];
      flux += flux_of(settings, &image);
    }
  }
  return flux;
}

vring_status vring_sum_particles(vring_comm *comm, const vring_settings *settings,
                                 const vring_table *particles, const vring_table *rate,
                                 vring_particle_sums *sums) {
  const double cell = pow(settings->spacing, 3);
  const vring_domain *domain = &settings->field.domain;
  const double box = vring_domain_volume(domain) > 0 ? vring_domain_volume(domain) : 1;
  double largest2 = 0;
  *sums = (vring_particle_sums){0};
  for (int64_t i = 0; i < particles->count; i++) {
    const vring_particle *particle = &vring_particles_in(particles)[i];
    const double share = vring_domain_share(domain, particle->position);
    const double size2 = dot3(particle->strength, particle->strength) / square(share);
    sums->enstrophy += share * size2 / (2 * cell * box);
    sums->helicity += dot3(particle->strength, vring_row(rate, i)) / box;
    for (int d = 0; d < 3; d++) sums->vorticity[d] += particle->strength[d];
    if (settings->section.present) sums->section_circulation += flux_with_images(settings, particle);
    largest2 = size2 > largest2 ? size2 : largest2;
  }
  TRY(vring_allreduce(comm, (double *)sums, WIDTH_OF(vring_particle_sums), &largest2, 1));

  sums->section_circulation = fabs(sums->section_circulation);
  sums->max_vorticity = sqrt(largest2) / cell;
  return VRING_OK;
}

/* Whether any of a line along z is within the delta function's reach of the section. */
static bool nears_section(const vring_settings *settings, const double *position) {
  const vring_section *section = &settings->section;
  if (section->normal[2] != 0) return true;
  double offset[3];
  offset_from_section(settings, position, offset);
  return fabs(dot3(offset, section->normal)) < 2 * settings->spacing ||
         vring_domain_has_mirrors(&settings->field.domain);
}

static vring_status section_on_mesh(vring_flow *flow, double *circulation) {
  vring_node_cursor at = vring_solver_nodes(&flow->solver);
  while (vring_next_node(&at)) {
    if (!nears_section(flow->settings, at.element)) vring_skip_line(&at);
    vring_particle particle;
    memcpy(&particle, at.element, sizeof at.element);
    *circulation += flux_with_images(flow->settings, &particle);
  }
  TRY(vring_sum(flow->comm, circulation, 1));
  *circulation = fabs(*circulation);
  return VRING_OK;
}

vring_status vring_sum_nodes(vring_flow *flow, vring_particle_sums *sums) {
  const vring_domain *domain = &flow->settings->field.domain;
  vring_moments moments;
  TRY(vring_mesh_moments(flow, &moments));
  *sums = (vring_particle_sums){.enstrophy = vring_domain_mean(domain, vring_mesh_enstrophy(flow)),
                                .helicity = vring_domain_mean(domain, flow->solver.measures.helicity),
                                .max_vorticity = moments.peak / vring_shape_cell(&flow->solver.grid.shape),
                                .divergence = vring_mesh_divergence(flow)};
  vring_copy_row(sums->vorticity, moments.strength, 3);
  add_scaled3(sums->impulse, 0.5, moments.moment);
  return flow->settings->section.present ? section_on_mesh(flow, &sums->section_circulation) : VRING_OK;
}
