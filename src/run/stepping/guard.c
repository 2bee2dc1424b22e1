#include "run/stepping/guard.h"

#include "base/maths.h"
#include "elements/flow/hooks.h"
#include "elements/flow/measures.h"
#include "elements/flow/rate.h"
#include "elements/flow/rotation_rate.h"
#include "input/blame.h"
#include "run/stepping/timestep.h"

enum { OF_CIRCULATION = 4, OF_IMPULSE = 8, OF_BLOW_UP = 16 }; /* bits of a stored number */

/* The energy costs an evaluation. So it waits this long, or until the strengths have grown so much. */
enum { STEPS_BETWEEN_ENERGY_CHECKS = 128 };
static const double size_growth_for_check = 1.5, peak_growth_for_check = 2;

/* Shares of each quantity's scale. */
static const double most_drift = 0.05, circulation_drift = 0.01;
static const double energy_blow_up = 1, leap_in_step = 3, planar_blow_up = 10, jump_blow_up = 10;

/* Sums over the sources, about the centre of step 0 as the freestream has carried it. */
static vring_status sum_sources(vring_flow *flow, vring_moments *sums, double *peak) {
  double centre[3];
  for (int d = 0; d < 3; d++)
    centre[d] = flow->checkpointed.guard.centre[d] +
                flow->settings->field.domain.freestream[d] * (flow->time - flow->checkpointed.start_time);
  TRY(vring_flow_moments(flow, centre, sums));
  *peak = sums->peak;
  return VRING_OK;
}

static bool is_first_warning(vring_guard_state *guard, unsigned kind) {
  const int64_t warned = guard->warned;
  guard->warned |= kind;
  return !(warned & kind);
}

static vring_status add_cause(const vring_stepper *stepper, vring_text *text) {
  const vring_flow *flow = stepper->flow;
  const vring_settings *settings = flow->settings;
  static const char *const other_causes[] = {
      [VRING_FILAMENTS] = "segments that are too long for kernel.delta; lower refine.max_length",
      [VRING_PARTICLES] = "a grid.spacing that is too coarse for the flow",
      [VRING_BLOBS] = "a grid.spacing that is too coarse for the flow, or for kernel.delta",
      [VRING_SHEET] = "too few points for kernel.delta; lower refine.max_length"};
  const double picked = flow->checkpointed.guard.first_step;
  const bool blames_step =
      !stepper->integrator.adaptive && (settings->time.max_move > 0 || stepper->step > 2 * picked);
  vring_text_add(text, ". The likely cause is ");
  if (blames_step) {
    vring_text_add(text, "a time.%s that is too large; leave it out, or use a step of %.2g",
                   stepper->step > 0 ? "step" : "max_move", picked);
  } else {
    vring_text_add(text, "%s", other_causes[settings->elements]);
  }
  return vring_text_status(text);
}

static vring_status warn_of_drift(const vring_stepper *stepper, unsigned kind, const char *what,
                                  double share) {
  vring_flow *flow = stepper->flow;
  if (!is_first_warning(&flow->checkpointed.guard, kind)) return VRING_OK;
  TEXT(cause);
  TRY(add_cause(stepper, &cause));
  vring_warn(&flow->notices, "by t = %g the %s has drifted by %.0f%%%s.", flow->time, what, 100 * share,
             cause.data);
  return VRING_OK;
}

static vring_status declare_drift(const vring_stepper *stepper, const char *what, double share) {
  TEXT(cause);
  TRY(add_cause(stepper, &cause));
  vring_flow_distrust(stepper->flow, "the %s has drifted by %.0f%%%s", what, 100 * share, cause.data);
  return VRING_OK;
}

static vring_status declare_blow_up(const vring_stepper *stepper, const char *what, double from, double to) {
  vring_flow *flow = stepper->flow;
  vring_guard_state *guard = &flow->checkpointed.guard;
  if (!is_first_warning(guard, OF_BLOW_UP)) return VRING_OK;
  TEXT(verdict);
  vring_text_add(&verdict, "the run has blown up: %s went from %.4g to %.4g", what, from, to);
  TRY(add_cause(stepper, &verdict));
  guard->has_blown_up = true;
  if (guard->is_distrusted) vring_warn(&flow->notices, "by t = %g %s.", flow->time, verdict.data);
  vring_flow_distrust(flow, "%s", verdict.data);
  return VRING_OK;
}

bool vring_guard_ends_run(vring_flow *flow) {
  if (flow->verdict.length > 0) vring_warn(&flow->notices, "by t = %g %s.", flow->time, flow->verdict.data);
  if (!flow->settings->time.guard) flow->verdict.length = 0;
  return flow->checkpointed.guard.is_distrusted && flow->settings->time.guard;
}

/* In space, the net circulation of endless lines times the root of their period. Its square stands in the
 * energy as that of a circulation does in the plane. */
static double line_circulation(const vring_flow *flow, const vring_moments *sums) {
  const vring_domain *domain = &flow->settings->field.domain;
  double sum = 0;
  for (int d = 0; d < 3; d++)
    sum += domain->axis[d].period > 0 ? square(sums->strength[d]) / domain->axis[d].period : 0;
  return sqrt(sum);
}

static bool breaks_invariants(const vring_flow *flow) {
  return vring_flow_has(flow, VRING_BREAKS_INVARIANTS);
}

static vring_status note_start(vring_flow *flow) {
  vring_guard_state *guard = &flow->checkpointed.guard;
  vring_moments sums;
  TRY(sum_sources(flow, &sums, &guard->peak));
  for (int d = 0; d < 3 && sums.size > 0; d++) guard->centre[d] += sums.arm[d] / sums.size;
  TRY(sum_sources(flow, &sums, &guard->peak));
  guard->step = flow->step;
  guard->size = guard->latest_size = guard->first_size = sums.size;
  guard->first_circulation =
      flow->settings->dimension == 2 ? sums.strength[2] : line_circulation(flow, &sums);
  vring_copy_row(guard->first_impulse, sums.moment, 3);
  if (flow->checkpointed.radius == 0)
    flow->checkpointed.radius =
        fmax(sums.size > 0 ? sqrt(sums.arm2 / sums.size) : 0, flow->settings->spacing);
  if (breaks_invariants(flow)) TRY(vring_flow_max_induced_speed(flow, &guard->first_speed));
  guard->first_speed = fmax(guard->first_speed, vring_modules_scales(flow).speed);
  return VRING_OK;
}

vring_status vring_guard_begin(const vring_stepper *stepper) {
  vring_flow *flow = stepper->flow;
  TIMED(flow->comm, VRING_PHASE_GUARD);
  if (flow->checkpointed.guard.first_step > 0) return VRING_OK;
  TRY(note_start(flow));
  if (vring_stepper_finished(stepper) && stepper->step == 0) return VRING_OK;
  return vring_timestep_choose(stepper, &flow->checkpointed.guard.first_step);
}

/* Chorin's study keeps to his own coarse segments. */
static vring_status check_resolution(vring_flow *flow, bool is_last) {
  if (flow->checkpointed.guard.is_distrusted || flow->settings->cascade.present) return VRING_OK;
  TIMED(flow->comm, VRING_PHASE_GUARD);
  TRY(flow->kind->check_resolution(flow, is_last));
  CALL_MODULES(check_resolution, flow, is_last);
  return VRING_OK;
}

static vring_status admit_step(const vring_stepper *stepper) {
  const double most_steps = 2e9;
  const double most_parts = 1000;
  vring_flow *flow = stepper->flow;
  const double picked = flow->checkpointed.guard.first_step;
  const double needed = (stepper->end - flow->time) / picked;
  if (stepper->step == 0 && flow->settings->time.max_move == 0 && stepper->last_step == INT32_MAX &&
      picked > 0 && needed > most_steps)
    return BAD_KEY(flow->settings, "time.end", "needs %.3g steps of %.3g; the limit is 2e9", needed, picked);

  double longest = INFINITY;
  if (!vring_stepper_finished(stepper)) TRY(vring_timestep_limit(stepper, &longest));
  if (fmin(stepper->step, stepper->end - flow->time) > most_parts * longest)
    return BAD_KEY(flow->settings, "time.step",
                   "is %g, far too long for this flow; leave it out, or use a step of %.2g", stepper->step,
                   picked);
  return VRING_OK;
}

vring_status vring_guard_admit(const vring_stepper *stepper) {
  vring_flow *flow = stepper->flow;
  TIMED(flow->comm, VRING_PHASE_GUARD);
  TRY(admit_step(stepper));
  TRY(check_resolution(flow, false));
  if (flow->verdict.length == 0 || !flow->settings->time.guard) return VRING_OK;
  return REFUSE("%s: %s. Set time.guard = false to run it regardless",
                vring_text_string(&flow->settings->source.name), flow->verdict.data);
}

vring_status vring_guard_renew(const vring_stepper *stepper) {
  vring_flow *flow = stepper->flow;
  if (!flow->checkpointed.guard.is_stale) return VRING_OK;
  TIMED(flow->comm, VRING_PHASE_GUARD);
  flow->checkpointed.guard.is_stale = false;
  flow->checkpointed.guard.energy_scale = -1;
  return note_start(flow);
}

/* In the plane each blob keeps its circulation, but for diffusion, which only cancels it. */
static vring_status check_plane(const vring_stepper *stepper, const vring_moments *sums) {
  const vring_flow *flow = stepper->flow;
  const vring_guard_state *guard = &flow->checkpointed.guard;
  if (sums->size > planar_blow_up * guard->first_size)
    return declare_blow_up(stepper, "the blobs' strength", guard->first_size, sums->size);
  const double drift = fabs(sums->strength[2] - guard->first_circulation) / guard->first_size;
  const bool leaks = vring_domain_has_mirrors(&flow->settings->field.domain);
  if (leaks || drift <= circulation_drift) return VRING_OK;
  return drift > most_drift ? declare_drift(stepper, "circulation", drift)
                            : warn_of_drift(stepper, OF_CIRCULATION, "circulation", drift);
}

/* With walls or outflows nothing is conserved. Instability still shows as a velocity jump across one cell
 * that is far above every speed at the start. */
static vring_status check_jump(const vring_stepper *stepper, double peak) {
  const vring_settings *settings = stepper->flow->settings;
  const double first =
      fmax(stepper->flow->checkpointed.guard.first_speed, vring_modules_scales(stepper->flow).speed);
  const double jump = peak / pow(settings->spacing, settings->dimension - 1);
  /* Whether that check applies. An external strain may raise the vorticity without bound, and a wide
   * kernel smooths the jump. */
  const bool is_bounded =
      !vring_flow_has(stepper->flow, VRING_DRIVES_FLOW) && vring_flow_is_on_mesh(stepper->flow);
  return !is_bounded || jump <= jump_blow_up * first ? VRING_OK
                                                     : declare_blow_up(stepper, "the speed", first, jump);
}

static vring_status check_invariants(const vring_stepper *stepper, const vring_moments *sums) {
  const vring_flow *flow = stepper->flow;
  const vring_guard_state *guard = &flow->checkpointed.guard;
  if (flow->settings->space == VRING_SPACE_2D) TRY(check_plane(stepper, sums));
  const double drift =
      distance3(sums->moment, guard->first_impulse) / (guard->first_size * flow->checkpointed.radius);
  const bool keeps_impulse =
      flow->settings->space != VRING_SPACE_SHEET && vring_domain_is_unbounded(&flow->settings->field.domain);
  if (!keeps_impulse || drift <= most_drift) return VRING_OK;
  /* Reconnection drops small loops, with their impulse. */
  return flow->settings->reconnect.present ? warn_of_drift(stepper, OF_IMPULSE, "impulse", drift)
                                           : declare_drift(stepper, "impulse", drift);
}

/* Chorin's zoom throws most of the flow away, and filaments with no circulation have nothing to keep. A flow
 * round walls may start from rest. */
static bool is_guarded(const vring_flow *flow) {
  return !flow->settings->cascade.present &&
         (flow->checkpointed.guard.first_size > 0 || vring_flow_has(flow, VRING_HAS_WALLS));
}

vring_status vring_guard_check_step(const vring_stepper *stepper) {
  vring_flow *flow = stepper->flow;
  vring_guard_state *guard = &flow->checkpointed.guard;
  if (!is_guarded(flow)) return vring_agree(flow->comm, VRING_OK);
  TIMED(flow->comm, VRING_PHASE_GUARD);
  vring_moments sums;
  double peak = 0;
  TRY(sum_sources(flow, &sums, &peak));
  const double size_before = guard->latest_size;
  guard->latest_size = sums.size;
  /* Walls make vorticity suddenly, at the start or as an unsteady forcing rises. That is no blow-up. */
  const bool has_new_walls =
      vring_flow_has(flow, VRING_HAS_WALLS) && (flow->step <= 8 || vring_flow_has(flow, VRING_IS_UNSTEADY));
  if (!(sums.size <= leap_in_step * size_before) && !has_new_walls)
    return declare_blow_up(stepper, "in one step the total strength", size_before, sums.size);

  TRY(breaks_invariants(flow) ? check_jump(stepper, peak) : check_invariants(stepper, &sums));

  guard->energy_is_due = sums.size > size_growth_for_check * guard->size ||
                         peak > peak_growth_for_check * guard->peak ||
                         flow->step >= guard->step + STEPS_BETWEEN_ENERGY_CHECKS;
  if (!guard->energy_is_due) return VRING_OK;
  guard->step = flow->step;
  guard->size = sums.size;
  guard->peak = peak;
  return VRING_OK;
}

/* With a net circulation, the energy's zero is a convention wherever the flow reaches infinity. */
static double energy_scale(const vring_flow *flow, double energy) {
  const bool is_open = vring_domain_volume(&flow->settings->field.domain) == 0;
  return fabs(energy) + (is_open ? square(flow->checkpointed.guard.first_circulation) / (4 * M_PI) : 0);
}

static vring_status check_energy(const vring_stepper *stepper, bool at_hand) {
  vring_flow *flow = stepper->flow;
  vring_guard_state *guard = &flow->checkpointed.guard;
  const bool is_first = guard->energy_scale <= 0;
  const bool is_due = guard->energy_is_due || guard->energy_scale == 0;
  guard->energy_is_due = false;
  if (!is_guarded(flow) || flow->verdict.length > 0 || !(is_due || at_hand)) return VRING_OK;
  if (breaks_invariants(flow)) return VRING_OK;
  TRY(vring_flow_evaluate(flow));
  TIMED(flow->comm, at_hand ? VRING_PHASE_DIAGNOSTICS : VRING_PHASE_GUARD);
  double energy = 0;
  TRY(vring_flow_energy(flow, &energy));
  if (is_first) {
    guard->first_energy = guard->least_energy = energy;
    guard->energy_scale = energy_scale(flow, energy);
    guard->resolved_at = flow->time;
    return VRING_OK;
  }

  /* Viscosity, the subgrid model and reconnection only remove energy. So it must not rise above its least
   * value so far. */
  const bool dissipates = flow->settings->viscosity > 0 || vring_flow_has(flow, VRING_DISSIPATES) ||
                          flow->settings->reconnect.present;
  const double bound = dissipates ? guard->least_energy : guard->first_energy;
  const double change = (energy - bound) / fmax(energy_scale(flow, bound), 1e-3 * guard->energy_scale);
  guard->least_energy = fmin(guard->least_energy, energy);
  const bool was_lost = guard->is_distrusted;
  if (!(change <= energy_blow_up)) {
    TRY(declare_blow_up(stepper, "the energy", bound, energy));
  } else if ((dissipates ? change : fabs(change)) > most_drift) {
    TRY(declare_drift(stepper, "energy", fabs(change)));
  } else {
    guard->resolved_at = flow->time;
  }
  if (guard->is_distrusted && !was_lost) guard->trusted_until = guard->resolved_at;
  return VRING_OK;
}

vring_status vring_guard_check_state(const vring_stepper *stepper, bool at_hand) {
  if (stepper->flow->step > 0) TRY(check_resolution(stepper->flow, vring_stepper_finished(stepper)));
  return check_energy(stepper, at_hand);
}
