#include "elements/flow/measures.h"

#include "elements/flow/invariants.h"
#include "elements/flow/owners.h"
#include "elements/flow/rate.h"
#include "mesh/solver/survey.h"

static vring_status max_speed_past(vring_flow *flow, const double frame[3], double *speed) {
  const vring_table *rate = &flow->rate[VRING_ELEMENTS];
  double largest2 = 0;
  for (int64_t i = 0; i < rate->count; i++) {
    double speed2 = 0;
    for (int d = 0; d < flow->settings->dimension; d++) speed2 += square(vring_row(rate, i)[d] - frame[d]);
    largest2 = speed2 > largest2 ? speed2 : largest2;
  }
  *speed = sqrt(largest2);
  return vring_max(flow->comm, speed, 1);
}

vring_status vring_flow_max_speed(vring_flow *flow, double *speed) {
  TRY(vring_flow_evaluate(flow));
  *speed = flow->solver.measures.max_speed;
  return vring_flow_is_on_mesh(flow) ? VRING_OK : max_speed_past(flow, (double[3]){0}, speed);
}

vring_status vring_flow_max_induced_speed(vring_flow *flow, double *speed) {
  TRY(vring_flow_evaluate(flow));
  *speed = flow->solver.measures.max_induced_speed;
  return vring_flow_is_on_mesh(flow) ? VRING_OK
                                     : max_speed_past(flow, flow->settings->field.domain.freestream, speed);
}

/* A row's strength has three components here, of which a flow in the plane has the last. */
static vring_status moments_of_sources(vring_flow *flow, const double centre[3], vring_moments *moments) {
  const int dimension = flow->settings->dimension;
  const int components = vring_space_components(flow->settings->space);
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  vring_moments own = {0};
  for (int64_t i = 0; i < sources.count; i++) {
    const double *row = vring_row(&sources, i);
    const double arm[3] = {row[0] - centre[0], row[1] - centre[1], dimension == 3 ? row[2] - centre[2] : 0};
    const double strength[3] = {components == 3 ? row[3] : 0, components == 3 ? row[4] : 0,
                                row[dimension + components - 1]};
    const double size = norm3(strength);
    double moment[3];
    cross3(arm, strength, moment);
    own.size += size;
    own.arm2 += size * dot3(arm, arm);
    add_scaled3(own.arm, size, arm);
    add_scaled3(own.strength, 1, strength);
    add_scaled3(own.moment, 1, moment);
    own.peak = size > own.peak ? size : own.peak;
  }
  *moments = own;
  return vring_allreduce(flow->comm, (double *)moments, PLACE_OF(vring_moments, polar), &moments->peak, 1);
}

vring_status vring_flow_moments(vring_flow *flow, const double centre[3], vring_moments *moments) {
  return vring_flow_is_on_mesh(flow) ? vring_solver_moments(&flow->solver, centre, NULL, moments)
                                     : moments_of_sources(flow, centre, moments);
}

/* A term for each source of the elements, wherever those lie now. */
static vring_status find_energy_terms(vring_flow *flow, vring_table *terms, double *circulation) {
  AT_OWNERS(flow);
  TABLE(sources);
  TABLE(targets);
  TABLE(potential);
  TRY(flow->kind->sources(flow, &sources));
  if (vring_flow_merges_sources(flow)) TRY(flow->kind->merge_sources(flow, &sources));
  TRY(vring_table_extract(&sources, vring_position_column(flow->settings->dimension), &targets));
  TRY(vring_flow_sum_at_elements(flow, VRING_POTENTIAL, &sources, &targets, &potential));
  return vring_energy_terms(flow->settings->dimension, &sources, &potential, terms, circulation);
}

/* The terms are added up in the elements' order, since the owners depend on the run's history. */
vring_status vring_flow_energy(vring_flow *flow, double *energy) {
  TRY(vring_flow_evaluate(flow));
  if (vring_flow_is_on_mesh(flow)) {
    const vring_solver_measures *measures = &flow->solver.measures;
    flow->energy = vring_energy_in_domain(&flow->field, measures->integrals.energy,
                                          measures->moments.strength[2], flow->checkpointed.radius);
  } else if (flow->energy_evaluation != flow->evaluations) {
    TABLE(terms);
    double circulation = 0;
    TRY(find_energy_terms(flow, &terms, &circulation));
    if (flow->owned.exists) TRY(vring_route_answer(&flow->owned.route, &terms, &terms));
    TRY(vring_energy_total(&flow->field, &terms, circulation, flow->checkpointed.radius, &flow->energy));
    flow->energy_evaluation = flow->evaluations;
  }
  *energy = flow->energy;
  return VRING_OK;
}

vring_status vring_flow_deviation(vring_flow *flow, const vring_table *rows, const double *about,
                                  double *deviation) {
  double sums[4] = {0}; /* of the vector, and of its square */
  for (int64_t i = 0; i < rows->count; i++) {
    double u[3] = {0};
    for (int d = 0; d < flow->settings->dimension; d++) u[d] = vring_row(rows, i)[d] - about[d];
    for (int d = 0; d < 3; d++) sums[d] += u[d];
    sums[3] += dot3(u, u);
  }
  TRY(vring_sum(flow->comm, sums, LENGTH(sums)));
  for (int s = 0; s < LENGTH(sums); s++) sums[s] /= (double)rows->total;
  *deviation = sqrt(fmax(sums[3] - dot3(sums, sums), 0));
  return VRING_OK;
}
