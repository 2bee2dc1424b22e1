#include "elements/particles/rules.h"

#include "elements/gridded.h"
#include "elements/particles/divergence.h"
#include "input/domain_rules.h"
#include "input/rules.h"

double vring_ring_reach(const vring_ring *ring, int axis) {
  return ring->radius * sqrt(fmax(1 - square(ring->axis[axis]), 0));
}

bool vring_mirror_halves_ring(const vring_mirror *mirror, const vring_ring *ring) {
  return fabs(ring->axis[mirror->axis]) < 1e-6 &&
         fabs(ring->center[mirror->axis] - mirror->at) < 1e-6 * ring->radius;
}

static vring_status check_ring(const vring_settings *settings, int index) {
  const vring_ring *ring = &settings->rings.items[index];
  const double h = settings->spacing;
  const double core = ring->core_radius;
  if (core < h * (1 - 1e-9))
    return BAD_KEY(settings, vring_key_of("ring", index, "core_radius").text,
                   "is %g, thinner than a grid of spacing %g can hold; make it at least "
                   "that, or grid.spacing at most %g and better %g",
                   core, h, core, core / 3);

  for (const vring_mirror *mirror = settings->mirrors.items;
       mirror < settings->mirrors.items + settings->mirrors.count; mirror++) {
    const int d = mirror->axis;
    const double inward = vring_mirror_inward(settings, mirror);
    const double reach = vring_ring_reach(ring, d) + core;
    if (vring_mirror_halves_ring(mirror, ring) ||
        inward * (ring->center[d] - mirror->at) >= reach * (1 - 1e-9))
      continue;
    return BAD_KEY(
        settings, vring_key_of("ring", index, "center").text,
        "puts vorticity behind the mirror at %c = %g. Move the centre to %c = %g or %s, or onto the mirror "
        "with the ring's axis along it",
        vring_axis_name(d), mirror->at, vring_axis_name(d), mirror->at + inward * reach,
        inward > 0 ? "more" : "less");
  }
  return VRING_OK;
}

double vring_taylor_green_wavelength(const vring_domain *domain) {
  return vring_axis_repeat(&domain->axis[0]);
}

/* u = (cos x sin y cos z, -sin x cos y cos z, 0) is symmetric about x, y = pi / 2 and z = 0, and every pi on.
 */
static vring_status check_taylor_green(const vring_settings *settings) {
  const vring_domain *domain = &settings->field.domain;
  const double wavelength = vring_taylor_green_wavelength(domain);
  for (int d = 0; d < 3; d++) {
    const vring_axis *axis = &domain->axis[d];
    const double first_plane = d < 2 ? wavelength / 4 : 0;
    if (fabs(vring_axis_repeat(axis) - wavelength) > 1e-6 * wavelength)
      return BAD_KEY(
          settings, "taylor_green",
          "needs the same wavelength along each axis, but has %g along x and %g along %c. A period is one "
          "wavelength, and two mirrors are half of one apart",
          wavelength, vring_axis_repeat(axis), vring_axis_name(d));
    if (axis->period == 0 &&
        fabs(remainder(axis->mirror[VRING_LOW_END] - first_plane, wavelength / 2)) > 1e-6 * wavelength)
      return BAD_KEY(settings, "taylor_green",
                     "is not symmetric about the mirror at %c = %g; put the two at %.16g and %.16g",
                     vring_axis_name(d), axis->mirror[VRING_LOW_END], first_plane,
                     first_plane + wavelength / 2);
  }
  return VRING_OK;
}

/* Vortex-in-cell falls back on the kernel for an empty box and for far targets, so that gets its defaults
 * too. */
static vring_status choose_kernel(vring_settings *settings) {
  vring_field_settings *field = &settings->field;
  const bool given = vring_gridded_names_kernel(settings);
  const vring_kernel_shape suitable = vring_particle_kernel(settings->spacing);

  field->suits_cells = !given && (field->method == VRING_METHOD_AUTO || field->method == VRING_METHOD_MESH);

  if (!vring_settings_given(settings, "kernel.type"))
    TRY(vring_settings_default(settings, "kernel.order", "%d", suitable.order));
  TRY(vring_settings_default(settings, "kernel.delta", "%.17g", given ? settings->spacing : suitable.delta));
  TRY(vring_rules_for_field(settings, "gaussian"));
  if (field->suits_cells) TRY(vring_gridded_suit_cells(settings));
  if (field->kernel.type != VRING_KERNEL_CHORIN) return VRING_OK;
  return BAD_KEY(settings, "kernel.type",
                 "\"chorin\" has an unbounded gradient, so it cannot stretch particles; use \"gaussian\" or "
                 "\"winckelmans\"");
}

vring_status vring_particle_rules(vring_settings *settings) {
  if (settings->rings.count == 0 && !settings->taylor_green.present && settings->clouds.count == 0 &&
      !settings->resume_file)
    return BAD_KEY(settings, "elements",
                   "there are no particles; add a [[ring]], [taylor_green], [cloud] or [resume]");
  TRY(vring_settings_default(settings, "rezone.method", "interpolate"));
  if (settings->rezone.method != VRING_REZONE_INTERPOLATE && settings->rezone.method != VRING_REZONE_NONE)
    return BAD_KEY(settings, "rezone.method", "is for blobs; particles take \"interpolate\" or \"none\"");
  TRY(vring_settings_default(settings, "rezone.every", "1"));
  TRY(vring_gridded_check_prune(settings));

  for (int r = 0; r < settings->rings.count && !settings->resume_file; r++) TRY(check_ring(settings, r));
  if (settings->taylor_green.present && !settings->resume_file) TRY(check_taylor_green(settings));
  return choose_kernel(settings);
}
