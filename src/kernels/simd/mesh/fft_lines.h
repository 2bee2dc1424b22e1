/* Transforms of real lines that lie along memory, as those along z do. Squares of LANES lines and as many
 * nodes are transposed on the way in and out.
 *
 * A line of even length is read as a complex one of half that. With its modes Z, those of the even and the
 * odd nodes are E = (Z_k + conj Z_-k) / 2 and O = (Z_k - conj Z_-k) / 2i, and X_k = E + exp(-2 pi i k /
 * length) O. */
#ifndef VRING_KERNELS_SIMD_MESH_FFT_LINES_H
#define VRING_KERNELS_SIMD_MESH_FFT_LINES_H

#include "kernels/simd/mesh/fft_columns.h"

INLINE vec load_nodes(const double *from, int64_t stride, int count, double scale) {
  doubles nodes = {0};
  if (count >= LANES && stride == 1) return __builtin_convertvector(scale * *(const doubles *)from, vec);
  if (count >= LANES) {
    UNROLLED for (int n = 0; n < LANES; n++) nodes[n] = from[n * stride];
    return __builtin_convertvector(scale * nodes, vec);
  }
  double some[LANES] = {0};
  for (int n = 0; n < count; n++) some[n] = scale * from[n * stride];
  return load_doubles(some);
}

INLINE void store_nodes(double *to, int64_t stride, int count, double scale, vec values) {
  const doubles nodes = scale * __builtin_convertvector(values, doubles);
  if (count >= LANES && stride == 1) {
    *(doubles *)to = nodes;
    return;
  }
  double some[LANES];
  *(doubles *)some = nodes;
  for (int n = 0; n < count && n < LANES; n++) to[n * stride] = some[n];
}

INLINE void prefetch_next_lines(const vring_fft_lines *lines, int first) {
  UNROLLED for (int l = LANES; l < 2 * LANES; l++)
      UNROLLED for (int n = 0; n < LANES; n += 64 / sizeof(double))
          __builtin_prefetch(lines->nodes + l * lines->line_stride + (first + n) * lines->node_stride, 0, 2);
}

/* `nodes` gets whole squares. Spare lanes repeat the first line. */
static void read_nodes(vring_fft_lines lines, vec *nodes) {
  for (int first = 0; first < lines.axis->nodes; first += LANES) {
    vec square[LANES];
    prefetch_next_lines(&lines, first);
    UNROLLED for (int l = 0; l < LANES; l++) square[l] =
        load_nodes(lines.nodes + (l < lines.lanes ? l : 0) * lines.line_stride + first * lines.node_stride,
                   lines.node_stride, lines.axis->nodes - first, lines.scale);
    transpose(square);
    UNROLLED for (int n = 0; n < LANES; n++) nodes[first + n] = square[n];
  }
}

static void write_nodes(vring_fft_lines lines, const vec *nodes) {
  for (int first = 0; first < lines.axis->nodes; first += LANES) {
    vec square[LANES];
    prefetch_next_lines(&lines, first);
    UNROLLED for (int n = 0; n < LANES; n++) square[n] = nodes[first + n];
    transpose(square);
    UNROLLED for (int l = 0; l < LANES; l++) if (l < lines.lanes)
        store_nodes(lines.nodes + l * lines.line_stride + first * lines.node_stride, lines.node_stride,
                    lines.axis->nodes - first, lines.scale, square[l]);
  }
}

/* The real or the imaginary parts of a square. A segment's padding gets some of the modes that follow. */
static void write_segment(vring_fft_segment segment, int lanes, const cvec *modes) {
  for (int part = 0; part < 2; part++) {
    for (int first = 0; first < segment.count; first += LANES) {
      vec square[LANES];
      real *to = (real *)segment.values + part * segment.pitch + first;
      UNROLLED for (int n = 0; n < LANES; n++) square[n] =
          ((const vec *)(modes + segment.first + first + n))[part];
      transpose(square);
      UNROLLED for (int l = 0; l < LANES; l++) if (l < lanes)
          store(to + l * segment.stride, square[l], (int)segment.pitch - first);
    }
  }
}

/* It overruns its own modes, so segments must be read in order. */
static void read_segment(vring_fft_segment segment, int lanes, cvec *modes) {
  for (int part = 0; part < 2; part++) {
    for (int first = 0; first < segment.count; first += LANES) {
      vec square[LANES];
      const real *from = (const real *)segment.values + part * segment.pitch + first;
      UNROLLED for (int l = 0; l < LANES; l++) square[l] =
          load(from + (l < lanes ? l : 0) * segment.stride, (int)segment.pitch - first);
      transpose(square);
      UNROLLED for (int n = 0; n < LANES; n++)((vec *)(modes + segment.first + first + n))[part] = square[n];
    }
  }
}

/* Each pair of modes k and -k is made from the same two, by the formula above or by its inverse. */
INLINE void untangle(const vring_fft_plan *plan, bool is_backward, cvec *half, cvec *modes) {
  const int *slot = plan->slot;
  const int length = plan->length;
  const real share = is_backward ? 1 : (real)0.5;
  if (is_backward) half[0] = (cvec){modes[0].re, modes[0].re};
  if (!is_backward) modes[0] = (cvec){half[0].re + half[0].im, {0}};
  for (ptrdiff_t k = 1; 2 * k <= length; k++) {
    const cvec one = is_backward ? modes[k] : half[slot[k]];
    const cvec other = conjugate(is_backward ? modes[length - k] : half[slot[length - k]]);
    const real re = share * (real)plan->half_turns[2 * k];
    const real im = share * (real)plan->half_turns[2 * k + 1];
    const cvec even = scaled(plus(one, other), all_lanes(share));
    const cvec odd = times(minus(one, other), im, is_backward ? re : -re);
    *(is_backward ? &half[slot[k]] : &modes[k]) = plus(even, odd);
    *(is_backward ? &half[slot[length - k]] : &modes[length - k]) = conjugate(minus(even, odd));
  }
}

static void transform_lines(const vring_fft_lines *lines) {
  NO_SUBNORMALS();
  const vring_fft_axis *axis = lines->axis;
  const vring_fft_plan *plan = lines->plan;
  const bool is_odd = axis->length % 2;
  cvec *work = lines->work;
  cvec *modes = lines->more_work;
  vec *line = is_odd ? lines->more_work : lines->work;
  read_nodes(*lines, line + axis->shift);
  if (axis->shift > 0) line[0] = line[axis->length];
  extend(axis, lines->sign, 1, line);

  for (int i = 0; is_odd && i < axis->length; i++) work[i] = (cvec){line[i], {0}};
  fft(plan, false, work);
  for (int k = 0; is_odd && k < axis->modes; k++) modes[k] = work[plan->slot[k]];
  if (!is_odd) untangle(plan, false, work, modes);
  memset(modes + axis->modes, 0, LANES * sizeof *modes);
  for (int s = 0; s < lines->segment_count; s++) write_segment(lines->segments[s], lines->lanes, modes);
}

static void restore_lines(const vring_fft_lines *lines) {
  NO_SUBNORMALS();
  const vring_fft_axis *axis = lines->axis;
  const vring_fft_plan *plan = lines->plan;
  const bool is_odd = axis->length % 2;
  cvec *work = lines->work;
  cvec *modes = lines->more_work;
  for (int s = 0; s < lines->segment_count; s++) read_segment(lines->segments[s], lines->lanes, modes);
  for (int k = 0; is_odd && k < axis->length; k++)
    work[plan->slot[k]] = k < axis->modes ? modes[k] : conjugate(modes[axis->length - k]);
  if (!is_odd) untangle(plan, true, work, modes);
  fft(plan, true, work);

  vec *line = is_odd ? lines->more_work : lines->work;
  for (int i = 0; is_odd && i < axis->length; i++) line[i] = work[i].re;
  if (axis->shift > 0) line[axis->length] = line[0];
  write_nodes(*lines, line + axis->shift);
}

#endif
