#include "mesh/solver/survey.h"

#include "mesh/grid/plane.h"
#include "mesh/solver/lines.h"

enum { MOMENT_SUMS = PLACE_OF(vring_moments, peak) };

/* Its sums are a vring_moments on the mesh's axes, and its first maximum is the peak's square. */
static void add_moments(const void *context, const vring_line_visit *line) {
  const vring_solver *solver = context;
  vring_line_sums own;
  solver->simd->nodes->sum(&line->nodes, solver->unit, &own);
  vring_moments *sums = (vring_moments *)line->sums;
  const double across2 = dot3(line->position, line->position);
  const double share = line->share;
  double moment[3];
  vring_line_moment(line, &own, moment);
  sums->size += share * own.size[0];
  add_scaled3(sums->arm, share,
              (double[]){line->position[0] * own.size[0], line->position[1] * own.size[0], own.size[1]});
  sums->arm2 += share * (across2 * own.size[0] + own.size[2]);
  add_scaled3(sums->strength, share, own.strength[0]);
  add_scaled3(sums->moment, share, moment);
  sums->polar += share * (across2 * own.strength[0][1] + own.strength[2][1]);
  sums->squares += share * own.squares;
  sums->fourth_powers += share * own.fourth_powers;
  sums->eighth_powers += share * own.eighth_powers;
  vring_raise(line->maxima, own.largest_square);
}

static vring_moments on_flow_axes(const vring_solver *solver, const vring_moments *lifted, double peak2) {
  vring_moments moments = *lifted;
  vring_lift_vector(solver->domain, VRING_POLAR, lifted->arm, moments.arm);
  vring_lift_vector(solver->domain, VRING_AXIAL, lifted->strength, moments.strength);
  vring_lift_vector(solver->domain, VRING_POLAR, lifted->moment, moments.moment);
  moments.polar = -lifted->polar;
  moments.peak = solver->unit * sqrt(peak2);
  return moments;
}

vring_status vring_solver_moments(const vring_solver *solver, const double centre[3], const double *cut,
                                  vring_moments *moments) {
  const vring_grid *grid = &solver->grid;
  SCRATCH(scratch);
  vring_node_places places;
  TRY(vring_node_places_create(grid, (double[3]){0}, &scratch, &places));
  for (int d = 0; d < 3; d++) {
    const int axis = vring_lifted_axis(solver->domain, d);
    const double period = solver->domain->axis[axis].period;
    for (double *x = places.position[d]; x < places.position[d] + grid->own[d].count; x++)
      *x -= centre[axis] + (cut && !isnan(cut[axis]) ? period * floor((*x - cut[axis]) / period) : 0);
  }
  vring_moments sums = {0};
  TRY(vring_for_lines(
      (vring_line_loop){grid, &solver->strength.field, &places, (double *)&sums, &sums.peak, MOMENT_SUMS, 1},
      add_moments, solver));
  TRY(vring_allreduce(solver->comm, (double *)&sums, MOMENT_SUMS, &sums.peak, 1));
  *moments = on_flow_axes(solver, &sums, sums.peak);
  return VRING_OK;
}

typedef struct {
  vring_moments moments;
  vring_parseval_sums integrals;
  double helicity;
} survey_sums;
enum { PEAK2, INDUCED2, TOTAL2, RELATIVE2, RELATIVE_SUM, MAXIMA };

static void survey_line(const void *context, const vring_line_visit *line) {
  const vring_solver *solver = context;
  const double *stream = solver->grid.shape.domain.freestream;
  double relative[3];
  double *velocity[3];
  vring_line_speeds own;
  subtract3(stream, solver->frame, relative);
  vring_node_lines(&solver->velocity.field, line->x, line->y, velocity);
  solver->simd->nodes->find_speeds(&line->nodes, velocity, stream, relative, &own);
  ((survey_sums *)line->sums)->helicity += line->share * own.helicity;
  vring_raise(&line->maxima[INDUCED2], own.induced2);
  vring_raise(&line->maxima[TOTAL2], own.total2);
  vring_raise(&line->maxima[RELATIVE2], own.relative2);
  vring_raise(&line->maxima[RELATIVE_SUM], own.relative_sum);
  add_moments(context, line);
}

vring_status vring_solver_survey(vring_solver *solver) {
  survey_sums sums = {.integrals = solver->own_integrals};
  double maxima[MAXIMA] = {0};
  TRY(vring_for_lines((vring_line_loop){&solver->grid, &solver->strength.field, NULL, (double *)&sums, maxima,
                                        WIDTH_OF(sums), MAXIMA},
                      survey_line, solver));
  TRY(vring_allreduce(solver->comm, (double *)&sums, WIDTH_OF(sums), maxima, MAXIMA));
  solver->measures = (vring_solver_measures){.moments = on_flow_axes(solver, &sums.moments, maxima[PEAK2]),
                                             .integrals = sums.integrals,
                                             .helicity = sums.helicity,
                                             .max_speed = sqrt(maxima[TOTAL2]),
                                             .max_induced_speed = sqrt(maxima[INDUCED2]),
                                             .speed_past_mesh = sqrt(maxima[RELATIVE2]),
                                             .cfl_speed = maxima[RELATIVE_SUM]};
  return VRING_OK;
}

static void add_plane_sizes(const void *context, const vring_line_visit *line) {
  const vring_solver *solver = context;
  const vring_grid *grid = &solver->grid;
  double *restrict squares = line->extended;
  double *restrict across_z = line->sums + grid->shape.nodes[0] + grid->shape.nodes[1];
  double total = 0;
  solver->simd->nodes->find_squares(&line->nodes, squares);
#pragma omp simd reduction(+ : total)
  for (int z = 0; z < grid->shape.nodes[2]; z++) {
    const double size = line->share * line->nodes.share[z] * sqrt(squares[z]);
    across_z[z] += size;
    total += size;
  }
  line->sums[grid->own[0].begin + line->x] += total;
  line->sums[grid->shape.nodes[0] + grid->own[1].begin + line->y] += total;
}

vring_status vring_solver_plane_sizes(const vring_solver *solver, double *sizes) {
  const int *nodes = solver->grid.shape.nodes;
  const int count = nodes[0] + nodes[1] + nodes[2];
  memset(sizes, 0, (size_t)count * sizeof *sizes);
  TRY(vring_for_lines(
      (vring_line_loop){
          .grid = &solver->grid, .strength = &solver->strength.field, .sums = sizes, .sum_count = count},
      add_plane_sizes, solver));
  return vring_sum(solver->comm, sizes, count);
}
