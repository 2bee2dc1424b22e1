#include "run/pace.h"

#include "elements/turning.h"

/* By kernel a measurement costs up to an evaluation, so the steps between two grow while the rate holds:
 * fourfold if it changed by under a tenth of this share, and otherwise twofold. */
enum { FEWEST_STEPS_BETWEEN = 8, MOST_STEPS_BETWEEN = 64 };
static const double change_that_holds = 0.05;

static bool turning_is_stale(const vring_flow *flow) {
  return flow->lasting.turning_count == 0 || vring_field_is_in_cell(&flow->field) ||
         flow->settings->cascade.present || (double)flow->step >= flow->lasting.turning_due ||
         (double)flow->rows[VRING_ELEMENTS].total > 1.5 * flow->lasting.turning_count;
}

static vring_status measure(vring_flow *flow) {
  if (!turning_is_stale(flow)) return VRING_OK;
  const double before = flow->lasting.turning.fastest;
  TRY(vring_flow_turning(flow, &flow->lasting.turning));
  const double change = fabs(flow->lasting.turning.fastest - before);
  const double growth = change < change_that_holds / 10 * before ? 4 : 2;
  flow->lasting.turning_wait = change < change_that_holds * before
                                   ? fmin(growth * flow->lasting.turning_wait, MOST_STEPS_BETWEEN)
                                   : FEWEST_STEPS_BETWEEN;
  flow->lasting.turning_due = (double)flow->step + flow->lasting.turning_wait;
  flow->lasting.turning_count = (double)flow->rows[VRING_ELEMENTS].total;
  return VRING_OK;
}

/* A scheme of one or two stages amplifies every turn, and needs far shorter steps than RK4. */
static double share_of_rk4_step(const vring_stepper *stepper) {
  static const double share[] = {0.04, 0.04, 0.25, 0.6};
  return stepper->evaluations < LENGTH(share) ? share[stepper->evaluations] : 1;
}

/* The root mean square of the rows' first vector past its mean. `about` is near that, which keeps the digits.
 */
static vring_status measure_spread(vring_flow *flow, const vring_table *rows, const double *about,
                                   double *spread) {
  double sums[4] = {0}; /* of the vector, and of its square */
  for (int64_t i = 0; i < rows->count; i++) {
    double u[3] = {0};
    for (int d = 0; d < flow->settings->dimension; d++) u[d] = vring_row(rows, i)[d] - about[d];
    for (int d = 0; d < 3; d++) sums[d] += u[d];
    sums[3] += dot3(u, u);
  }
  TRY(vring_sum(flow->team, sums, LENGTH(sums)));
  for (int s = 0; s < LENGTH(sums); s++) sums[s] /= (double)rows->total;
  *spread = sqrt(fmax(sums[3] - dot3(sums, sums), 0));
  return VRING_OK;
}

/* The elements' speed past their mean, in cores of the kernel. */
static vring_status measure_passing(vring_flow *flow, double *passing) {
  TRY(measure_spread(flow, &flow->rate[VRING_ELEMENTS], flow->settings->field.domain.stream, passing));
  *passing /= flow->kernel_core;
  return VRING_OK;
}

/* For accuracy it goes by the mean of the fastest and the typical rate, and for stability by the fastest.
 * `passing` is NaN unless they are filaments. Those that hardly move past each other, as in a lone ring, do
 * not excite their turning; and those that do so fast must feel each other's passing. */
static double step_for(const vring_stepper *stepper, vring_turning turning, double passing) {
  const double stable_turn = 1;
  const double least_move = 0.005;
  const double most_move = 0.5;
  const vring_flow *flow = stepper->flow;
  const double turn_at_walls =
      0.25; /* where the vorticity is highest, but is shear and hardly turns the fluid */
  const double turn = flow->bodies.count > 0                 ? turn_at_walls
                      : vring_field_is_in_cell(&flow->field) ? flow->kind->turn_on_mesh
                                                             : flow->kind->turn_by_kernel;
  const double accurate =
      fmin(fmax(turn / sqrt(turning.fastest * turning.typical), least_move / passing), most_move / passing);
  const double step = share_of_rk4_step(stepper) * fmin(accurate, stable_turn / turning.fastest);
  /* Diffusion and turning share the scheme's region of stability. */
  return flow->lasting.longest_step > 0 ? fmin(step, 0.6 * flow->lasting.longest_step) : step;
}

/* On the mesh, stretching carries any divergence of the vorticity along with the flow, by differences. Those
 * are stable with RK4 up to 1.6 spacings in a step. Nor may a body outrun its last step's forces. */
static double crossing_step(const vring_stepper *stepper, double speed) {
  const double most_spacings = 1.5;
  return share_of_rk4_step(stepper) * most_spacings * stepper->flow->settings->spacing / speed;
}

static bool crosses_mesh(const vring_flow *flow) {
  return (flow->kind->stretches && vring_field_is_in_cell(&flow->field)) || flow->bodies.count > 0;
}

static vring_status limit_crossing(const vring_stepper *stepper, double *step) {
  double speed = 0;
  TRY(vring_flow_max_induced_speed(stepper->flow, &speed));
  *step = fmin(*step, crossing_step(stepper, speed));
  return VRING_OK;
}

/* The vorticity does not tell how fast an external velocity strains or turns the flow. The spread of the
 * elements' velocities over that of their positions does. */
static vring_status limit_straining(const vring_stepper *stepper, double *step) {
  const double most_strain = 0.1;
  vring_flow *flow = stepper->flow;
  const vring_table *tables[2] = {&flow->rows[VRING_ELEMENTS], &flow->rate[VRING_ELEMENTS]};
  double spread[2] = {0};
  for (int t = 0; t < 2; t++)
    TRY(measure_spread(flow, tables[t],
                       t == 0 ? flow->lasting.watch.centre : flow->settings->field.domain.stream,
                       &spread[t]));
  if (spread[0] > 0) *step = fmin(*step, share_of_rk4_step(stepper) * most_strain * spread[0] / spread[1]);
  return VRING_OK;
}

vring_status vring_pace_choose(const vring_stepper *stepper, double *step) {
  vring_flow *flow = stepper->flow;
  TIMED(flow->team, VRING_PHASE_GUARD);
  double passing = NAN;
  TRY(measure(flow));
  if (flow->settings->elements == VRING_FILAMENTS && flow->rate_is_current)
    TRY(measure_passing(flow, &passing));
  *step = step_for(stepper, flow->lasting.turning, passing);
  if (flow->external.function && flow->rate_is_current) TRY(limit_straining(stepper, step));
  return crosses_mesh(flow) && flow->rate_is_current ? limit_crossing(stepper, step) : VRING_OK;
}

static bool is_given(const vring_stepper *stepper) {
  return (stepper->step > 0 || stepper->flow->settings->time.max_move > 0) && !stepper->adaptive &&
         stepper->runge_kutta;
}

vring_status vring_pace_limit(const vring_stepper *stepper, double *longest) {
  const double leeway = 1.07; /* from the automatic step's 1.5 spacings to the stable 1.6 */
  vring_flow *flow = stepper->flow;
  *longest = INFINITY;
  if (!is_given(stepper) || !flow->settings->time.guard || flow->settings->cascade.present) return VRING_OK;

  TIMED(flow->team, VRING_PHASE_GUARD);
  TRY(measure(flow));
  *longest =
      fmax(share_of_rk4_step(stepper), 0.07) * flow->kind->longest_turn / flow->lasting.turning.fastest;
  double crossing = INFINITY;
  if (crosses_mesh(flow) && stepper->evaluations >= 4 && flow->rate_is_current)
    TRY(limit_crossing(stepper, &crossing));
  *longest = fmin(*longest, (flow->bodies.count > 0 ? 1.5 : leeway) * crossing);
  return VRING_OK;
}
