#include "elements/grid/resolution.h"

#include "base/maths.h"
#include "elements/flow/hooks.h"
#include "elements/flow/rate.h"
#include "elements/grid/dissipation.h"
#include "input/blame.h"
#include "input/symmetry_rules.h"
#include "input/vortex_rules.h"

/* The radius of a Gaussian with the same peak and circulation. */
static double core_of(const vring_patch *patch) {
  const double radius = vring_patch_least_radius(patch);
  return patch->shape == VRING_GAUSSIAN_PATCH ? radius : radius / sqrt(patch->power + 1);
}

vring_status vring_refuse_thin_patches(const vring_settings *settings) {
  const double h = settings->spacing;
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_patch *patch = &settings->patches.items[p];
    const vring_key_name radii = vring_key_of("patch", p, "radii");
    if (vring_patch_least_radius(patch) < h * (1 - 1e-9))
      return BAD_KEY(
          settings,
          vring_settings_given(settings, radii.text) ? radii.text : vring_key_of("patch", p, "radius").text,
          "is %g, thinner than a grid of spacing %g can hold; make it larger, or grid.spacing at "
          "most %.3g and better %.3g",
          vring_patch_least_radius(patch), h, core_of(patch), core_of(patch) / 3);
  }
  return VRING_OK;
}

/* A core of the input's tables. */
typedef struct {
  const char *table;
  int index;
  double radius, circulation;
  bool has_jump;
} core_size;

static int count_cores(const vring_settings *settings) {
  return settings->resume_file ? 0
                               : settings->patches.count + settings->rings.count + settings->lines.count +
                                     settings->curves.count + settings->hills.count;
}

static core_size tube_size(const char *table, int index, const vring_core *core) {
  return (core_size){table, index, core->radius, core->circulation, core->profile == VRING_UNIFORM_CORE};
}

static core_size core_at(const vring_settings *settings, int n) {
  if (n < settings->patches.count) {
    const vring_patch *patch = &settings->patches.items[n];
    return (core_size){"patch", n, core_of(patch), patch->amplitude * vring_patch_area(patch),
                       patch->shape != VRING_GAUSSIAN_PATCH && patch->power == 0};
  }
  n -= settings->patches.count;
  if (n < settings->rings.count) return tube_size("ring", n, &settings->rings.items[n].core);
  n -= settings->rings.count;
  if (n < settings->lines.count) return tube_size("line", n, &settings->lines.items[n].core);
  n -= settings->lines.count;
  if (n < settings->curves.count) return tube_size("curve", n, &settings->curves.items[n].core);
  n -= settings->curves.count;
  /* The vorticity of Hill's vortex rises and falls within one radius. */
  const vring_hill *hill = &settings->hills.items[n];
  return (core_size){"hill", n, hill->radius / 2, 5 * hill->speed * hill->radius, true};
}

static void describe_reynolds(const vring_flow *flow, double circulation, vring_text *text) {
  const vring_settings *settings = flow->settings;
  const vring_scales body = vring_modules_scales(flow);
  const double viscosity = settings->viscosity;
  if (viscosity == 0)
    vring_text_add(text, "inviscid");
  else if (body.speed > 0)
    vring_text_add(text, "Re = %.4g, by the body's speed and its width of %.3g",
                   body.speed * body.stated_length / viscosity, body.stated_length);
  else if (circulation > 0)
    vring_text_add(text, "Re = %.5g, by the largest circulation", circulation / viscosity);
  else if (settings->taylor_green.present)
    vring_text_add(text, "Re = %.5g, by the peak speed and the wavenumber",
                   vring_taylor_green_wavelength(&settings->field.domain) / (2 * M_PI * viscosity));
  else
    vring_text_add(text, "viscosity %g", viscosity);
}

void vring_describe_grid(const vring_flow *flow, vring_text *text) {
  const vring_settings *settings = flow->settings;
  double thinnest = INFINITY;
  double circulation = 0;
  for (int n = 0; n < count_cores(settings); n++) {
    thinnest = fmin(thinnest, core_at(settings, n).radius);
    circulation = fmax(circulation, fabs(core_at(settings, n).circulation));
  }
  for (int c = 0; c < settings->clouds.count; c++)
    if (settings->clouds.items[c].core_radius > 0)
      thinnest = fmin(thinnest, settings->clouds.items[c].core_radius);

  describe_reynolds(flow, circulation, text);
  const double width = vring_modules_scales(flow).stated_length;
  if (isfinite(thinnest))
    vring_text_add(text, "; %.3g spacings in the thinnest core's radius", thinnest / settings->spacing);
  if (width > 0) vring_text_add(text, "; %.3g spacings across the body", width / settings->spacing);
}

static void check_core(vring_flow *flow, core_size core) {
  const double h = flow->settings->spacing;
  const double smoothing = flow->kernel_core;
  if (core.radius < vring_spacings_in_core(core.has_jump) * h * (1 - 1e-9))
    vring_flow_distrust(
        flow,
        "the core of %s.%d is not resolved, with %.2g spacings to its radius; make grid.spacing at most %.3g",
        core.table, core.index, core.radius / h, core.radius / 3);
  if (smoothing > core.radius)
    vring_flow_distrust(
        flow, "the kernel is wider than the core of %s.%d, and so slows it; make kernel.delta at most %.3g",
        core.table, core.index, flow->field.kernel.shape.delta * core.radius / smoothing / 2);
}

/* Rezoning rounds off the edge of a uniform core over a spacing or two. That takes enstrophy, but hardly
 * changes the flow. */
static double loss_at_edges(const vring_settings *settings) {
  double loss = 0;
  for (int n = 0; n < count_cores(settings); n++) {
    const core_size core = core_at(settings, n);
    if (core.has_jump) loss = fmax(loss, 0.35 * settings->spacing / core.radius);
  }
  return loss;
}

static void check_overlap(vring_flow *flow) {
  const double h = flow->settings->spacing;
  const double smoothing = flow->kernel_core;
  if (flow->checkpointed.is_field && !vring_flow_is_on_mesh(flow) && smoothing < 0.5 * h)
    vring_flow_distrust(
        flow,
        "kernel.delta = %g is too small for the %s to overlap at grid.spacing = %g; make it at least %.3g",
        flow->field.kernel.shape.delta, flow->kind->noun, h, flow->field.kernel.shape.delta * h / smoothing);
}

/* Over this rank's cells. */
typedef struct {
  double squares, eighth_powers; /* of the strengths; the second are of their shares of the peak */
  double largest_square;
} strength_norms;

static strength_norms measure_norms(const vring_flow *flow) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const vring_domain *domain = &flow->settings->field.domain;
  const int dimension = flow->settings->dimension;
  const bool has_mirrors = vring_domain_has_mirrors(domain);
  const double scale =
      flow->checkpointed.peak_strength > 0 ? 1 / square(flow->checkpointed.peak_strength) : 0;
  strength_norms norms = {0};
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    double size2 = dimension == 3 ? dot3(row + 3, row + 3) : square(row[2]);
    const double share = has_mirrors ? vring_domain_share(domain, row) : 1;
    if (share < 1) size2 /= square(share);
    norms.squares += share * size2;
    norms.eighth_powers += share * square(square(scale * size2));
    norms.largest_square = size2 > norms.largest_square ? size2 : norms.largest_square;
  }
  return norms;
}

double vring_own_enstrophy(const vring_flow *flow) {
  TIMED(flow->comm, VRING_PHASE_GUARD);
  return measure_norms(flow).squares;
}

/* Lowers the reference for pruning as the flow decays. Walls, outflows and an external velocity are
 * special cases: an impulsive start makes a peak several times the later one, vorticity that leaves by an
 * outflow has not decayed, and a flow that starts from rest has no first peak. */
static void follow_peak(vring_flow *flow, double peak) {
  const bool has_walls = vring_flow_has(flow, VRING_HAS_WALLS);
  double *reference = &flow->checkpointed.peak_strength;
  if (has_walls && vring_flow_has(flow, VRING_IS_UNSTEADY)) *reference = fmax(*reference, peak);
  if (has_walls || !vring_flow_has(flow, VRING_REMOVES_ELEMENTS))
    *reference = fmin(*reference, (has_walls ? 10 : 1) * peak);
}

/* In the plane the largest vorticity cannot grow. This checks the 8-norm instead, which depends less on
 * where the nodes lie. */
static void check_peak(vring_flow *flow, double norm) {
  const double most_growth = 0.05;
  double *least = &flow->checkpointed.least_norm;
  if (*least == 0 || norm < *least) *least = norm;
  if (norm > (1 + most_growth) * *least && !vring_flow_has(flow, VRING_HAS_WALLS | VRING_DISSIPATES))
    vring_flow_distrust(flow,
                        "the grid is too coarse for the cores, whose vorticity has risen by %.0f%%; make "
                        "grid.spacing at most %.3g",
                        100 * (norm / *least - 1), flow->settings->spacing / 2);
}

/* Walls make grid-scale vorticity all the time, and [les] is meant to remove it, so it is no error there. */
static bool expects_grid_scales(const vring_flow *flow) {
  return vring_flow_has(flow, VRING_HAS_WALLS | VRING_DISSIPATES);
}

/* The mesh's filter is gentle, so short waves can pile up before it has taken much of them. */
static void check_grid_scales(vring_flow *flow) {
  const double most_share = 0.035;
  const double share = vring_grid_scale_share(flow);
  if (expects_grid_scales(flow) || share <= most_share + loss_at_edges(flow->settings)) return;
  vring_flow_distrust(flow,
                      "the flow has scales below grid.spacing, and the numerical dissipation acts on %.0f%% "
                      "of its enstrophy; "
                      "make grid.spacing at most %.3g, or add viscosity or [les]",
                      100 * share, flow->settings->spacing / 2);
}

/* What is lost has a wavenumber k near 2 / h. Viscosity would have taken it at the rate 2 nu k^2. */
static void add_loss(vring_flow *flow, double duration, double share) {
  const double decay = exp(-8 * flow->settings->viscosity * duration / square(flow->settings->spacing));
  flow->checkpointed.enstrophy_lost = decay * flow->checkpointed.enstrophy_lost + share;
}

void vring_note_filtering(vring_flow *flow) {
  const double enstrophy = vring_mesh_enstrophy(flow);
  const vring_solver *solver = &flow->solver;
  const vring_moments *moments = &solver->measures.moments;
  if (flow->settings->dimension == 2) check_peak(flow, solver->unit * pow(moments->eighth_powers, 1.0 / 8));
  follow_peak(flow, moments->peak);
  if (enstrophy > 0)
    add_loss(flow, flow->latest_step,
             flow->latest_step * vring_grid_scale_dissipation(flow) * square(2 / flow->settings->spacing) /
                 enstrophy);
}

vring_status vring_note_rezoning(vring_flow *flow, double own_before) {
  TIMED(flow->comm, VRING_PHASE_GUARD);
  enum { BEFORE, AFTER, EIGHTH_POWERS, SUMS };
  strength_norms norms = measure_norms(flow);
  double sums[SUMS] = {[BEFORE] = own_before, [AFTER] = norms.squares, [EIGHTH_POWERS] = norms.eighth_powers};
  TRY(vring_allreduce(flow->comm, sums, SUMS, &norms.largest_square, 1));
  if (flow->settings->dimension == 2)
    check_peak(flow, flow->checkpointed.peak_strength * pow(sums[EIGHTH_POWERS], 1.0 / 8));
  follow_peak(flow, sqrt(norms.largest_square));

  if (sums[BEFORE] > 0)
    add_loss(flow, flow->latest_step * (double)max64(flow->settings->rezone.every, 1),
             1 - sums[AFTER] / sums[BEFORE]);
  return VRING_OK;
}

static void check_cores_and_loss(vring_flow *flow) {
  const double most_lost = 0.06;
  const vring_settings *settings = flow->settings;
  for (int n = 0; flow->step == 0 && n < count_cores(settings); n++) check_core(flow, core_at(settings, n));
  if (flow->step == 0) check_overlap(flow);

  const double lost = fabs(flow->checkpointed.enstrophy_lost);
  if (expects_grid_scales(flow) || lost <= most_lost || lost <= most_lost + loss_at_edges(settings)) return;
  vring_flow_distrust(flow,
                      "the flow has scales below grid.spacing, and %s has taken %.0f%% of its enstrophy; "
                      "make grid.spacing at most %.3g, or add viscosity or [les]",
                      vring_flow_is_on_mesh(flow) ? "the numerical dissipation" : "rezoning", 100 * lost,
                      settings->spacing / 2);
}

/* The next step needs the measures anyway. An external velocity would take them again, so there the last
 * step's serve. */
vring_status vring_check_grid(vring_flow *flow) {
  check_cores_and_loss(flow);
  if (!vring_flow_is_on_mesh(flow) || flow->step == 0) return VRING_OK;
  if (!vring_flow_has(flow, VRING_DRIVES_FLOW)) TRY(vring_flow_evaluate(flow));
  check_grid_scales(flow);
  return VRING_OK;
}
