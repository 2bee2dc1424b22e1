/* Translations, with a series in each lane: the moments are gathered into columns, multiplied, and scattered.
 */
#ifndef VRING_KERNELS_SIMD_LOOPS_TRANSLATION_H
#define VRING_KERNELS_SIMD_LOOPS_TRANSLATION_H

#include <stddef.h>
#include <string.h>

#include "kernels/simd/vocabulary.h"

/* A block of the product stays in registers: so many rows, by so many vectors of series. */
enum { BLOCK_ROWS = LANES == 8 ? 8 : 4, BLOCK_VECTORS = 3, ROW_VECTORS = VRING_TRANSLATED_SERIES / LANES };

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

/* A quad's fourth number falls on the next task's first, which is written later. The last has no such room.
 */
INLINE void gather_moments(int length, int components, const vring_translation_task *task, bool last,
                           double *in) {
  const double *moments = task->moments;
  const int *term = task->term;
  const double *sign = task->sign;
  const double scale = task->scale;
  for (ptrdiff_t t = 0; t < length; t++, in += VRING_TRANSLATED_SERIES) {
    if (components == 1) {
      *in = scale * sign[t] * moments[term[t]];
      continue;
    }
    const quad value = scale * sign[t] * *(const quad *)(moments + 3 * (ptrdiff_t)term[t]);
    if (last) {
      UNROLLED for (int c = 0; c < 3; c++) in[c] = value[c];
    } else {
      *(quad *)in = value;
    }
  }
}

INLINE void scatter_series(int length, int components, const vring_translation_task *task,
                           const double *out) {
  double *series = task->series;
  const int *term = task->term;
  const double *sign = task->sign;
  for (ptrdiff_t t = 0; t < length; t++, out += VRING_TRANSLATED_SERIES) {
    if (components == 1) {
      series[term[t]] += sign[t] * *out;
    } else {
      *(quad *)(series + 4 * (ptrdiff_t)term[t]) += sign[t] * *(const quad *)out;
    }
  }
}

INLINE void multiply_block(const double *panel, int columns, const vec *in, vec *out) {
  vec sum[BLOCK_ROWS][BLOCK_VECTORS];
  UNROLLED for (int r = 0; r < BLOCK_ROWS; r++) {
    UNROLLED for (int v = 0; v < BLOCK_VECTORS; v++) sum[r][v] = vec_all(0);
  }
  for (int c = 0; c < columns; c++, panel += VRING_PANEL_ROWS, in += ROW_VECTORS) {
    UNROLLED for (int r = 0; r < BLOCK_ROWS; r++) {
      UNROLLED for (int v = 0; v < BLOCK_VECTORS; v++) sum[r][v] += panel[r] * in[v];
    }
  }
  UNROLLED for (int r = 0; r < BLOCK_ROWS; r++) {
    UNROLLED for (int v = 0; v < BLOCK_VECTORS; v++) out[r * ROW_VECTORS + v] = sum[r][v];
  }
}

/* Not inlined, so that every task goes through the very same instructions. */
__attribute__((noinline)) static void multiply_panels(const vring_panels *matrix, int series, const vec *in,
                                                      vec *out) {
  const double *panel = matrix->entries;
  for (int p = 0; p < vring_panel_count(matrix->length); p++) {
    for (int v = 0; v * LANES < series; v += BLOCK_VECTORS)
      for (int r = 0; r < VRING_PANEL_ROWS; r += BLOCK_ROWS)
        multiply_block(panel + r, matrix->columns[p], in + v,
                       out + (p * VRING_PANEL_ROWS + r) * ROW_VECTORS + v);
    panel += matrix->columns[p] * VRING_PANEL_ROWS;
  }
}

INLINE void translate_components(const vring_panels *matrix, int components,
                                 const vring_translation_task *tasks, int count, double *work) {
  const int length = matrix->length;
  double *in = work;
  double *out = work + (ptrdiff_t)length * VRING_TRANSLATED_SERIES;
  if (count * components < VRING_TRANSLATED_SERIES) memset(in, 0, (size_t)(out - in) * sizeof *in);

  for (int n = 0; n + 1 < count; n++)
    gather_moments(length, components, &tasks[n], false, in + n * components);
  gather_moments(length, components, &tasks[count - 1], true, in + (count - 1) * components);
  multiply_panels(matrix, count * components, (const vec *)in, (vec *)out);
  for (int n = 0; n < count; n++) scatter_series(length, components, &tasks[n], out + n * components);
}

static void translate(const vring_panels *matrix, int components, const vring_translation_task *tasks,
                      int count, double *work) {
  if (components == 3) {
    translate_components(matrix, 3, tasks, count, work);
  } else {
    translate_components(matrix, 1, tasks, count, work);
  }
}

#endif
