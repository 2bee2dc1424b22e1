#include "input/idle_keys.h"

#include "base/maths.h"
#include "input/symmetry_rules.h"

void vring_note_if_idle(vring_key_site at, const char *member, bool is_idle, const char *reason) {
  const vring_key_name key = vring_key_of(at.table, at.index, member);
  if (is_idle && vring_settings_given(at.settings, key.text))
    vring_note(at.notices, "%s has no effect, since %s.", vring_key_of(at.table, -1, member).text, reason);
}

static void note_core(vring_key_site at, const vring_core *core) {
  const bool is_single = at.settings->elements == VRING_FILAMENTS && core->filaments == 1;
  vring_note_if_idle(at, "core_radius", is_single && core->radius > 0,
                     "kernel.delta is the core of a single filament; give `filaments` to fill a wider one");
  vring_note_if_idle(at, "profile", is_single && core->profile != VRING_UNIFORM_CORE,
                     "a single filament has the kernel's");
}

static void note_noise(vring_key_site at, const vring_noise *noise) {
  vring_note_if_idle(at, "seed", noise->amplitude == 0, "there is no noise");
  vring_note_if_idle(at, "noise_modes", noise->amplitude == 0, "there is no noise");
}

static void note_rounding(vring_notices *notices, const char *key, int64_t points, int64_t parts) {
  const int64_t rounded = (points + parts - 1) / parts * parts;
  if (rounded != points)
    vring_note(notices, "%s is rounded up from %lld to %lld, so that a node lies on each mirror.", key,
               (long long)points, (long long)rounded);
}

static void note_points_at_mirrors(const vring_settings *settings, vring_notices *notices) {
  if (settings->mirrors.count == 0 || settings->resume_file) return;
  for (int r = 0; r < settings->rings.count; r++)
    note_rounding(notices, "ring.points", settings->rings.items[r].points,
                  vring_arc_of(settings, &settings->rings.items[r]).parts);
  note_rounding(notices, "taylor_green.points", settings->taylor_green.points, 4);
}

static void note_vortices(const vring_settings *settings, vring_notices *notices) {
  for (int r = 0; r < settings->rings.count; r++) {
    const vring_key_site at = {settings, notices, "ring", r};
    note_core(at, &settings->rings.items[r].core);
    note_noise(at, &settings->rings.items[r].noise);
  }
  for (int l = 0; l < settings->lines.count; l++) {
    const vring_key_site at = {settings, notices, "line", l};
    note_core(at, &settings->lines.items[l].core);
    note_noise(at, &settings->lines.items[l].noise);
  }
  for (int c = 0; c < settings->curves.count; c++)
    note_core((vring_key_site){settings, notices, "curve", c}, &settings->curves.items[c].core);
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_patch *patch = &settings->patches.items[p];
    const vring_key_site at = {settings, notices, "patch", p};
    vring_note_if_idle(
        at, "angle", patch->angle != 0 && patch->shape != VRING_SQUARE && patch->radii[0] == patch->radii[1],
        "the patch is round");
    vring_note_if_idle(at, "power", patch->shape == VRING_GAUSSIAN_PATCH, "the patch is Gaussian");
  }
}

static void note_rezoning(vring_key_site top, bool is_on_mesh, bool is_field) {
  const vring_settings *settings = top.settings;
  const vring_rezone_method method = settings->rezone.method;
  const bool are_single = settings->elements == VRING_BLOBS && !is_field && !is_on_mesh &&
                          !vring_settings_given(settings, "rezone.method");
  const bool never_rezones = method == VRING_REZONE_NONE || are_single;
  const bool has_cutoff = method == VRING_REZONE_SAME_GRID || method == VRING_REZONE_FINE_GRID;
  const char *reason = are_single ? "single blobs do not rezone" : "nothing rezones";
  vring_note_if_idle(top, "rezone.every",
                     never_rezones && (settings->elements == VRING_BLOBS || settings->rezone.every != 1),
                     reason);
  vring_note_if_idle(top, "rezone.every", is_on_mesh && settings->rezone.every > 1,
                     "the vorticity stays on the nodes of the mesh");
  vring_note_if_idle(top, "rezone.trigger", !has_cutoff || (is_on_mesh && settings->rezone.trigger != 1.25),
                     never_rezones ? reason : "interpolation goes by rezone.every");
}

void vring_note_idle_keys(const vring_settings *settings, bool is_on_mesh, bool is_field,
                          vring_notices *notices) {
  const vring_key_site top = {settings, notices, "", -1};
  const bool is_exact = settings->field.method == VRING_METHOD_DIRECT && !settings->field.has_single_ring;
  note_vortices(settings, notices);
  note_points_at_mirrors(settings, notices);

  vring_note_if_idle(top, "time.tolerance",
                     settings->time.integrator != VRING_RK45 && settings->time.tolerance != 1e-6 &&
                         !*settings->time.petsc_options,
                     "only time.integrator = \"rk45\" adapts its step");
  vring_note_if_idle(
      top, "velocity.tolerance",
      (is_exact || (is_on_mesh && settings->field.tolerance > 1e-6)) &&
          settings->field.tolerance != (settings->elements == VRING_SHEET ? 1e-10 : 1e-6),
      is_exact
          ? "the direct sum is exact"
          : "the default already allows single precision, and grid.spacing sets the accuracy on the mesh");
  vring_note_if_idle(top, "refine.interpolation",
                     isinf(settings->refine.max_length) && settings->refine.interpolation != VRING_CUBIC,
                     "no segment is split");
  vring_note_if_idle(top, "checkpoint.every", !settings->output.files && settings->checkpoint.every > 0,
                     "output.files is false");
  note_rezoning(top, is_on_mesh, is_field);
}
