/* Transforms of complex lines that run across rows, as those along x and y do. */
#ifndef VRING_KERNELS_SIMD_MESH_FFT_COLUMNS_H
#define VRING_KERNELS_SIMD_MESH_FFT_COLUMNS_H

#include "kernels/simd/mesh/butterflies.h"

INLINE int place_of(const vring_fft_axis *axis, int node) {
  const int place = node + axis->shift;
  return place < axis->length ? place : place - axis->length;
}

/* Completes the extended line from its nodes. An item is `width` vectors. */
INLINE void extend(const vring_fft_axis *axis, double sign, int width, vec *line) {
  const int filled = axis->is_mirrored ? axis->nodes - 1 : 0; /* before the end, by nodes or images */
  for (int64_t i = (int64_t)axis->nodes * width; i < (int64_t)(axis->length - filled) * width; i++)
    line[i] = (vec){0};
  for (int n = 1; n <= filled; n++) {
    const int from = axis->shift > 0 ? axis->length - n : n;
    for (int part = 0; part < width; part++)
      line[(axis->length - from) * width + part] = (real)sign * line[from * width + part];
  }
}

/* Rows are far apart, so what a later call needs of each is asked for meanwhile. */
INLINE cvec load_item(const vring_fft_columns *columns, int row, int lanes) {
  const real *from = (const real *)columns->rows[row] + columns->first;
  __builtin_prefetch(from + columns->ahead, 0, 2);
  __builtin_prefetch(from + columns->pitch + columns->ahead, 0, 2);
  return (cvec){load(from, lanes), load(from + columns->pitch, lanes)};
}

INLINE void store_item(const vring_fft_columns *columns, int row, int lanes, cvec item) {
  real *to = (real *)columns->rows[row] + columns->first;
  __builtin_prefetch(to + columns->ahead, 1, 2);
  __builtin_prefetch(to + columns->pitch + columns->ahead, 1, 2);
  store(to, item.re, lanes);
  store(to + columns->pitch, item.im, lanes);
}

typedef enum { LOAD_NODES, STORE_NODES, LOAD_MODES, STORE_MODES } column_copy;

INLINE void copy_lanes(vring_fft_columns columns, column_copy what, int lanes) {
  const vring_fft_axis axis = *columns.axis;
  const int *slot = columns.plan->slot;
  const bool of_modes = what == LOAD_MODES || what == STORE_MODES;
  for (int i = 0; i < (of_modes ? axis.modes : axis.nodes); i++) {
    cvec *item = (cvec *)columns.work + (of_modes ? slot[i] : place_of(&axis, i));
    if (what == LOAD_NODES || what == LOAD_MODES) {
      *item = load_item(&columns, i, lanes);
    } else {
      store_item(&columns, i, lanes, *item);
    }
  }
}

/* Full vectors get a copy of the loop with no choice inside. */
INLINE void copy_columns(const vring_fft_columns *columns, column_copy what) {
  if (columns->lanes == LANES) {
    copy_lanes(*columns, what, LANES);
  } else {
    copy_lanes(*columns, what, columns->lanes);
  }
}

static void transform_columns(const vring_fft_columns *columns) {
  NO_SUBNORMALS();
  copy_columns(columns, LOAD_NODES);
  extend(columns->axis, columns->sign, 2, columns->work);
  fft(columns->plan, false, columns->work);
}

static void restore_columns(const vring_fft_columns *columns) {
  NO_SUBNORMALS();
  fft(columns->plan, true, columns->work);
  copy_columns(columns, STORE_NODES);
}

static void store_modes(const vring_fft_columns *columns) { copy_columns(columns, STORE_MODES); }

static void load_modes(const vring_fft_columns *columns) {
  const int length = columns->axis->length;
  const int *slot = columns->plan->slot;
  cvec *work = columns->work;
  copy_columns(columns, LOAD_MODES);
  for (int m = columns->axis->modes; m < length; m++)
    work[slot[m]] = scaled(work[slot[length - m]], all_lanes(columns->sign));
}

#endif
