/* The loops of kernels/node_loops.h. A component that a flow lacks is NULL. */
#ifndef VRING_KERNELS_SIMD_MESH_NODE_LOOPS_H
#define VRING_KERNELS_SIMD_MESH_NODE_LOOPS_H

#include "kernels/simd/mesh/vectors.h"

INLINE vec at(const double *line, int i) { return line ? *(const vec *)(line + i) : (vec){0}; }
INLINE void put(double *line, int i, vec values) {
  if (line) *(vec *)(line + i) = values;
}
INLINE vec only(mask where, vec x) { return (vec)(where & (mask)x); }
INLINE vec choose(mask where, vec yes, vec no) { return (vec)((where & (mask)yes) | (~where & (mask)no)); }
INLINE vec larger(vec a, vec b) { return choose(a > b, a, b); }
INLINE vec absolute(vec x) { return only(~(mask)all_lanes(-0.0), x); }
INLINE vec dot_lanes(const vec a[3], const vec b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

INLINE vec root(vec x) {
  vec roots = {0};
  UNROLLED for (int l = 0; l < LANES; l++) roots[l] = sqrt(x[l]);
  return roots;
}
INLINE double sum_of_lanes(vec x) {
  UNROLLED for (int round = 0; round < __builtin_ctz(LANES); round++) x =
      INTERLEAVE(x, x, 0) + INTERLEAVE(x, x, LANES / 2);
  return x[0];
}
INLINE double largest_lane(vec x) {
  UNROLLED for (int round = 0; round < __builtin_ctz(LANES); round++) x =
      larger(INTERLEAVE(x, x, 0), INTERLEAVE(x, x, LANES / 2));
  return x[0];
}

/* Lines are too short for the processor to learn to fetch them. But each loop sweeps through whole fields, so
 * it asks for what lies two pages further on. */
INLINE void prefetch(const double *line, int i) {
  enum { AHEAD = 1024 };
  if (line && (LANES == VRING_LINE_PADDING || i % VRING_LINE_PADDING == 0))
    __builtin_prefetch(line + i + AHEAD, 0, 2);
}

INLINE void vector_at(double *const lines[3], int i, vec vector[3]) {
  UNROLLED for (int c = 0; c < 3; c++) {
    prefetch(lines[c], i);
    vector[c] = at(lines[c], i);
  }
}

/* Several vectors at a time, since each sum waits for its last term. */
INLINE void along_vectors(const vring_stencils_along *task, int first, int vectors) {
  vec sums[4];
  UNROLLED for (int v = 0; v < vectors; v++) prefetch(task->out, first + v * LANES);
  UNROLLED for (int v = 0; v < vectors; v++) sums[v] =
      task->adds ? *(vec *)(task->out + first + (ptrdiff_t)v * LANES) : (vec){0};
  for (int s = 0; s < task->stencils; s++) {
    const double *in = task->in[s] + first;
    UNROLLED for (int v = 0; v < vectors; v++) prefetch(task->origin[s], first + v * LANES);
    UNROLLED for (int n = 0; n < VRING_STENCIL_WIDTH; n++) UNROLLED for (int v = 0; v < vectors; v++)
        sums[v] += task->weights[s][n] * *(const vec *)(in + (ptrdiff_t)v * LANES + n);
  }
  UNROLLED for (int v = 0; v < vectors; v++) * (vec *)(task->out + first + (ptrdiff_t)v * LANES) = sums[v];
}

static void along_line(const vring_stencils_along *task) {
  int first = 0;
  for (; first + 4 * LANES <= task->count; first += 4 * LANES) along_vectors(task, first, 4);
  for (; first < task->count; first += LANES) along_vectors(task, first, 1);
}

INLINE void prefetch_lines(const double *const *lines, int i, int64_t ahead) {
  UNROLLED for (int l = 0; l < VRING_LINES_AT_ONCE;
                l++) if (LANES == VRING_LINE_PADDING || i % VRING_LINE_PADDING == 0)
      __builtin_prefetch(lines[l] + i + ahead, 0, 2);
}

/* Each input is loaded once for all the lines that it reaches. */
static void across_lines(const vring_stencils_across *task) {
  for (int i = 0; i < task->count; i += LANES) {
    vec sums[VRING_LINES_AT_ONCE];
    UNROLLED for (int l = 0; l < VRING_LINES_AT_ONCE; l++) sums[l] = *(vec *)(task->out[l] + i);
    prefetch_lines((const double *const *)task->out, i, task->out_ahead);
    for (int s = 0; s < task->stencils; s++) {
      const double *weights = task->weights[s];
      prefetch_lines(task->in[s] + VRING_STENCIL_WIDTH - 1, i, task->in_ahead[s]);
      UNROLLED for (int from = 0; from < VRING_LINES_AT_ONCE + VRING_STENCIL_WIDTH - 1; from++) {
        const vec in = *(const vec *)(task->in[s][from] + i);
        UNROLLED for (int l = 0; l < VRING_LINES_AT_ONCE;
                      l++) if (from >= l && from - l < VRING_STENCIL_WIDTH) sums[l] += weights[from - l] * in;
      }
    }
    UNROLLED for (int l = 0; l < VRING_LINES_AT_ONCE; l++) * (vec *)(task->out[l] + i) = sums[l];
  }
}

static double cross_line(const vring_strength_line *line, double *const velocity[3], bool adds,
                         double *const flux[3]) {
  vec power = {0};
  for (int i = 0; i < line->count; i += LANES) {
    vec u[3];
    vec alpha[3];
    vec force[3] = {{0}};
    vector_at(velocity, i, u);
    vector_at(line->strength, i, alpha);
    if (adds) vector_at(flux, i, force);
    UNROLLED for (int c = 0; c < 3; c++) if (!adds) prefetch(flux[c], i);
    power += at(line->share, i) * dot_lanes(u, force);
    UNROLLED for (int c = 0; c < 3; c++)
        put(flux[c], i, force[c] + u[(c + 1) % 3] * alpha[(c + 2) % 3] - u[(c + 2) % 3] * alpha[(c + 1) % 3]);
  }
  return sum_of_lanes(power);
}

/* Of |strength| and of its components, by the power of z. */
typedef struct {
  vec size[3], strength[3][3];
} moments;

INLINE void add_moments(const vec alpha[3], vec weight, vec z, int powers, moments *sums) {
  const vec size = root(dot_lanes(alpha, alpha));
  UNROLLED for (int p = 0; p < powers; p++, weight *= z) {
    sums->size[p] += weight * size;
    UNROLLED for (int c = 0; c < 3; c++) sums->strength[p][c] += weight * alpha[c];
  }
}

INLINE void store_moments(const moments *own, int powers, vring_line_sums *sums) {
  UNROLLED for (int p = 0; p < powers; p++) {
    sums->size[p] = sum_of_lanes(own->size[p]);
    UNROLLED for (int c = 0; c < 3; c++) sums->strength[p][c] = sum_of_lanes(own->strength[p][c]);
  }
}

static void sum_line(const vring_strength_line *line, double unit, vring_line_sums *sums) {
  const double scale = 1 / (unit * unit);
  moments own = {0};
  vec powers[3] = {{0}};
  vec largest = {0};
  for (int i = 0; i < line->count; i += LANES) {
    vec alpha[3];
    vector_at(line->strength, i, alpha);
    const vec share = at(line->share, i);
    add_moments(alpha, share, at(line->z, i), 3, &own);
    vec power = scale * dot_lanes(alpha, alpha);
    largest = larger(power, largest);
    UNROLLED for (int p = 0; p < 3; p++, power *= power) powers[p] += share * power;
  }
  store_moments(&own, 3, sums);
  sums->squares = sum_of_lanes(powers[0]);
  sums->fourth_powers = sum_of_lanes(powers[1]);
  sums->eighth_powers = sum_of_lanes(powers[2]);
  sums->largest_square = largest_lane(largest);
}

static void find_speeds(const vring_strength_line *line, double *const velocity[3], const double stream[3],
                        const double relative_stream[3], vring_line_speeds *speeds) {
  vec helicity = {0};
  vec largest[4] = {{0}};
  for (int i = 0; i < line->count; i += LANES) {
    vec u[3];
    vec alpha[3];
    vector_at(velocity, i, u);
    vector_at(line->strength, i, alpha);
    const vec share = at(line->share, i);
    const vec total[3] = {u[0] + stream[0], u[1] + stream[1], u[2] + stream[2]};
    const vec relative[3] = {u[0] + relative_stream[0], u[1] + relative_stream[1], u[2] + relative_stream[2]};
    const mask is_kept = ((mask)alpha[0] | (mask)alpha[1] | (mask)alpha[2]) != 0;
    helicity += share * dot_lanes(alpha, total);
    largest[0] = larger(only(is_kept, dot_lanes(u, u)), largest[0]);
    largest[1] = larger(only(is_kept, dot_lanes(total, total)), largest[1]);
    largest[2] = larger(only(share > 0, dot_lanes(relative, relative)), largest[2]);
    largest[3] = larger(
        only(share > 0, absolute(relative[0]) + absolute(relative[1]) + absolute(relative[2])), largest[3]);
  }
  *speeds = (vring_line_speeds){sum_of_lanes(helicity), largest_lane(largest[0]), largest_lane(largest[1]),
                                largest_lane(largest[2]), largest_lane(largest[3])};
}

static void find_squares(const vring_strength_line *line, double *squares) {
  for (int i = 0; i < line->count; i += LANES) {
    vec alpha[3];
    vector_at(line->strength, i, alpha);
    prefetch(squares, i);
    put(squares, i, dot_lanes(alpha, alpha));
  }
}

/* A NaN counts as strong, so that it stays to be reported. */
INLINE mask is_weak(const double *squares, int i, double least2) {
  return *(const vec *)(squares + i) < least2;
}

static int prune_line(const vring_strength_line *line, const vring_star *squares, double least2,
                      vring_line_sums *pruned) {
  moments lost = {0};
  vec count = {0};
  for (int i = 0; i < line->count; i += LANES) {
    const vec share = at(line->share, i);
    mask goes = is_weak(squares->centre, i - 1, least2) & is_weak(squares->centre, i, least2) &
                is_weak(squares->centre, i + 1, least2);
    UNROLLED for (int side = 0; side < 4; side++) goes &= is_weak(squares->beside[side], i, least2);
    goes |= share == 0;
    prefetch(squares->beside[1], i);

    vec alpha[3];
    vector_at(line->strength, i, alpha);
    add_moments((vec[]){only(goes, alpha[0]), only(goes, alpha[1]), only(goes, alpha[2])}, share,
                at(line->z, i), 2, &lost);
    count += only(~goes, all_lanes(1));
    alpha[1] = choose(alpha[1] == 0, all_lanes(-0.0), alpha[1]);
    UNROLLED for (int c = 0; c < 3; c++) put(line->strength[c], i, only(~goes, alpha[c]));
  }
  store_moments(&lost, 2, pruned);
  return (int)sum_of_lanes(count);
}

static void weigh_by_curvature(const vring_star strength[3], int count, double gain, double most,
                               double *const weighted[3]) {
  for (int i = 0; i < count; i += LANES) {
    vec curvature[3];
    UNROLLED for (int c = 0; c < 3; c++) {
      curvature[c] =
          at(strength[c].centre, i - 1) + at(strength[c].centre, i + 1) - 6 * at(strength[c].centre, i);
      UNROLLED for (int side = 0; side < 4; side++) curvature[c] += at(strength[c].beside[side], i);
    }
    const vec wanted = gain * root(dot_lanes(curvature, curvature));
    const vec weight = choose(wanted < most, wanted, all_lanes(most));
    UNROLLED for (int c = 0; c < 3; c++) put(weighted[c], i, weight * at(strength[c].centre, i));
  }
}

#define NODE_LOOPS                                                                         \
  {                                                                                        \
    along_line, across_lines, cross_line, sum_line, find_speeds, find_squares, prune_line, \
        weigh_by_curvature                                                                 \
  }

#endif
