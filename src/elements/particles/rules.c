#include "elements/particles/rules.h"

#include "elements/flow/hooks.h"
#include "elements/grid/gridded.h"
#include "elements/particles/divergence.h"
#include "elements/particles/vortices.h"
#include "input/blame.h"
#include "input/domain_rules.h"
#include "input/read_settings.h"
#include "input/rules.h"
#include "input/symmetry_rules.h"
#include "input/vortex_rules.h"

static vring_status check_thickness(const vring_settings *settings, const char *key, double radius) {
  const double h = settings->spacing;
  if (radius >= h * (1 - 1e-9)) return VRING_OK;
  return BAD_KEY(settings, key,
                 "is %g, thinner than a grid of spacing %g can hold; make it at least "
                 "that, or grid.spacing at most %g and better %g",
                 radius, h, radius, radius / 3);
}

static vring_status check_tube(const vring_settings *settings, const char *table, int index,
                               const vring_core *core, const vring_waves *waves, double length) {
  const double spacings_in_wave = 4;
  const double mode = vring_waves_highest_mode(waves);
  const vring_waves listed = vring_waves_without_noise(waves);
  if (mode * spacings_in_wave * settings->spacing > length * (1 + 1e-9))
    return BAD_KEY(
        settings,
        vring_key_of(table, index, mode > vring_waves_highest_mode(&listed) ? "noise_modes" : "waves").text,
        "has the mode %g, which is too short for a grid of spacing %g; make grid.spacing at most %g", mode,
        settings->spacing, length / (mode * spacings_in_wave));
  return check_thickness(settings, vring_key_of(table, index, "core_radius").text, core->radius);
}

/* `key` gives the `centre`, from which the vorticity reaches so far along each axis. A mirror may halve what
 * is round about an `axis`, which may be NULL. */
static vring_status check_mirrors(const vring_settings *settings, const char *key, const double *centre,
                                  const double *axis, const double reach[3]) {
  for (const vring_mirror *mirror = settings->mirrors.items;
       mirror < settings->mirrors.items + settings->mirrors.count; mirror++) {
    const int d = mirror->axis;
    if (axis && vring_mirror_halves(mirror, centre, axis, reach[d])) continue;
    TRY(vring_refuse_past_mirror(settings, mirror, key, centre, reach[d],
                                 axis ? ", or onto the mirror with the axis along it" : ""));
  }
  return VRING_OK;
}

static vring_status check_ring(const vring_settings *settings, int index) {
  const vring_ring *ring = &settings->rings.items[index];
  double reach[3];
  vring_ring_reach(ring, ring->core.radius, reach);
  TRY(check_tube(settings, "ring", index, &ring->core, &ring->waves, 2 * M_PI * ring->radius));
  return check_mirrors(settings, vring_key_of("ring", index, "center").text, ring->center, ring->axis, reach);
}

static vring_status check_line(const vring_settings *settings, int index) {
  const vring_line *line = &settings->lines.items[index];
  double reach[3];
  vring_line_reach(line, line->core.radius, reach);
  TRY(check_tube(settings, "line", index, &line->core, &line->waves,
                 settings->field.domain.axis[line->axis].period));
  return check_mirrors(settings, vring_key_of("line", index, "point").text, line->point, NULL, reach);
}

static vring_status check_hill(const vring_settings *settings, int index) {
  const vring_hill *hill = &settings->hills.items[index];
  TRY(check_thickness(settings, vring_key_of("hill", index, "radius").text, hill->radius));
  return check_mirrors(settings, vring_key_of("hill", index, "center").text, hill->center, hill->axis,
                       (double[]){hill->radius, hill->radius, hill->radius});
}

static vring_status check_vortices(const vring_settings *settings) {
  for (int i = 0; i < settings->rings.count; i++) TRY(check_ring(settings, i));
  for (int i = 0; i < settings->lines.count; i++) TRY(check_line(settings, i));
  for (int i = 0; i < settings->hills.count; i++) TRY(check_hill(settings, i));
  for (int i = 0; i < settings->curves.count; i++)
    TRY(check_thickness(settings, vring_key_of("curve", i, "core_radius").text,
                        settings->curves.items[i].core.radius));
  return VRING_OK;
}

/* The mesh falls back on the kernel for an empty box and for far targets, so that gets its defaults
 * too. */
static vring_status choose_kernel(vring_settings *settings) {
  vring_field_settings *field = &settings->field;
  const bool given = vring_gridded_names_kernel(settings);
  const vring_kernel_shape suitable = vring_particle_kernel(settings->spacing);

  field->suits_mesh = !given && (field->method == VRING_METHOD_AUTO || field->method == VRING_METHOD_MESH);

  if (!vring_settings_given(settings, "kernel.type"))
    TRY(vring_settings_default(settings, "kernel.order", "%d", suitable.order));
  TRY(vring_settings_default(settings, "kernel.delta", "%.17g", given ? settings->spacing : suitable.delta));
  TRY(vring_rules_for_field(settings, "gaussian"));
  if (field->suits_mesh && field->device == VRING_DEVICE_GPU && settings->rezone.method != VRING_REZONE_NONE)
    return BAD_KEY(settings, "velocity.device",
                   "\"gpu\" sums pairs by a kernel, but these particles would run on the mesh, which has "
                   "none; use \"cpu\"%s",
                   vring_settings_have(settings, VRING_NEEDS_MESH) ? "" : ", or name a kernel.type");
  if (field->suits_mesh) TRY(vring_gridded_suit_mesh(settings));
  if (field->kernel.type != VRING_KERNEL_CHORIN) return VRING_OK;
  return BAD_KEY(settings, "kernel.type",
                 "\"chorin\" has an unbounded gradient, so it cannot stretch particles; use \"gaussian\" or "
                 "\"winckelmans\"");
}

vring_status vring_particle_rules(vring_settings *settings) {
  if (!vring_settings_start_a_flow(settings) && !settings->takes_elements)
    return BAD_KEY(settings, "elements",
                   "there are no particles; add a [[ring]], [[line]], [[curve]], [[hill]], [taylor_green], "
                   "[cloud], [isotropic], [[body]] or [resume]");
  TRY(vring_settings_default(settings, "rezone.method", "interpolate"));
  if (settings->rezone.method != VRING_REZONE_INTERPOLATE && settings->rezone.method != VRING_REZONE_NONE)
    return BAD_KEY(settings, "rezone.method", "is for blobs; particles take \"interpolate\" or \"none\"");
  TRY(vring_settings_default(settings, "rezone.every", "1"));
  TRY(vring_gridded_check_prune(settings));

  if (!settings->resume_file) TRY(check_vortices(settings));

  return choose_kernel(settings);
}
