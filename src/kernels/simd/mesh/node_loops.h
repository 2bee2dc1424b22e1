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

enum { REACH = VRING_STENCIL_REACH };

/* `f` is the middle of 17 vectors. Two sums halve the wait for each term. */
INLINE vec apply_stencil(const double *weight, bool is_odd, const vec *f, vec sum) {
  vec sums[2] = {sum, weight[1] * (is_odd ? (vec)(f[1] - f[-1]) : (vec)(f[1] + f[-1]))};
  if (!is_odd) sums[0] += weight[0] * f[0];
  UNROLLED for (int n = 2; n <= REACH; n++) sums[n % 2] +=
      weight[n] * (is_odd ? (vec)(f[n] - f[-n]) : (vec)(f[n] + f[-n]));
  return sums[0] + sums[1];
}

/* A vector as wide as a cache line is better shifted out of two aligned ones than loaded across two lines. */
INLINE void load_window(const double *in, vec window[VRING_STENCIL_WIDTH]) {
#if LANES == 8
#define EIGHT_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
#define SHIFTED(n)                                                              \
  window[n] = SHUFFLE(*(const vec *)(in - 8), *(const vec *)in, EIGHT_FROM(n)); \
  window[8 + (n)] = SHUFFLE(*(const vec *)in, *(const vec *)(in + 8), EIGHT_FROM(n));
  SHIFTED(0) SHIFTED(1) SHIFTED(2) SHIFTED(3) SHIFTED(4) SHIFTED(5) SHIFTED(6) SHIFTED(7) SHIFTED(8)
#else
  UNROLLED for (int n = 0; n < VRING_STENCIL_WIDTH; n++) window[n] = *(const vec *)(in + n - REACH);
#endif
}

INLINE void stencil_along(const vring_stencils_along *task, int s, bool is_odd) {
  const vring_central_stencil stencil = *task->stencil[s];
  const double *in = task->in[s];
  const double *origin = task->origin[s];
  double *out = task->out;
  const bool adds = task->adds || s > 0;
  for (int i = 0, count = task->count; i < count; i += LANES) {
    vec window[VRING_STENCIL_WIDTH];
    prefetch(origin, i);
    prefetch(s == 0 ? out : NULL, i);
    load_window(in + i, window);
    vec sum = {0};
    if (adds) sum = *(vec *)(out + i);
    *(vec *)(out + i) = apply_stencil(stencil.weight, is_odd, window + REACH, sum);
  }
}

static void along_line(const vring_stencils_along *task) {
  if (task->stencils == 0 && !task->adds) memset(task->out, 0, (size_t)task->count * sizeof *task->out);
  for (int s = 0; s < task->stencils; s++) {
    if (task->stencil[s]->is_odd) {
      stencil_along(task, s, true);
    } else {
      stencil_along(task, s, false);
    }
  }
}

/* With enough registers, each input is loaded once for all the lines that it reaches. */
INLINE void stencil_across(const vring_stencil_across *task, bool is_odd) {
  const vring_central_stencil stencil = *task->stencil;
  for (int i = 0, count = task->count; i < count; i += LANES) {
    vec in[VRING_LINES_AT_ONCE + 2 * REACH];
    UNROLLED for (int l = 0; l < 2 * REACH; l++) in[l] = *(const vec *)(task->in[l] + i);
    UNROLLED for (int l = 0; l < VRING_LINES_AT_ONCE; l++) {
      const double *newest = task->in[l + 2 * REACH] + i;
      double *out = task->out[l] + i;
      if (i % VRING_LINE_PADDING == 0) __builtin_prefetch(newest + task->in_ahead, 0, 2);
      if (i % VRING_LINE_PADDING == 0) __builtin_prefetch(out + task->out_ahead, 0, 2);
      in[l + 2 * REACH] = *(const vec *)newest;
      *(vec *)out = apply_stencil(stencil.weight, is_odd, in + l + REACH, *(vec *)out);
    }
  }
}

static void across_lines(const vring_stencil_across *task) {
  if (task->stencil->is_odd) {
    stencil_across(task, true);
  } else {
    stencil_across(task, false);
  }
}

static double cross_line(const vring_strength_line *line, double *const velocity[3], bool adds, bool rounds,
                         double *const flux[3]) {
  const lane_bits half = rounds ? (lane_bits)1 << 31 : 0;
  const lane_bits leading = rounds ? -2 * half : -1;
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
    UNROLLED for (int c = 0; c < 3; c++) {
      const vec sum = force[c] + u[(c + 1) % 3] * alpha[(c + 2) % 3] - u[(c + 2) % 3] * alpha[(c + 1) % 3];
      put(flux[c], i, (vec)(((mask)sum + half) & leading));
    }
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

static void weigh_line(const vring_strength_line *line, double gain, double most, double *const vector[3]) {
  for (int i = 0; i < line->count; i += LANES) {
    vec alpha[3];
    vec own[3];
    vector_at(line->strength, i, alpha);
    vector_at(vector, i, own);
    const vec wanted = gain * root(dot_lanes(own, own));
    const vec weight = choose(wanted < most, wanted, all_lanes(most));
    UNROLLED for (int c = 0; c < 3; c++) put(vector[c], i, weight * alpha[c]);
  }
}

#define NODE_LOOPS \
  { along_line, across_lines, cross_line, sum_line, find_speeds, find_squares, prune_line, weigh_line }

#endif
