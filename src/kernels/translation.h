/* Products of one matrix with the moments of several boxes, which turn them into the series of other boxes.
 *
 * BLAS would need the moments permuted into a copy first, and its sums may depend on how many are done
 * together. Here each box's result is the same in any company, which keeps the bits the same on any ranks. */
#ifndef VRING_KERNELS_TRANSLATION_H
#define VRING_KERNELS_TRANSLATION_H

#include <stdint.h>

enum {
  VRING_PANEL_ROWS = 8,
  VRING_TRANSLATED_SERIES = 24, /* in one call: the components of all its boxes */
};

/* A square matrix in panels of rows, each stored column after column and cut off where it stops mattering. */
typedef struct {
  int length; /* the last panel is filled up with zeros */
  const int *columns;
  const double *entries;
} vring_panels;

static inline int vring_panel_count(int length) { return (length + VRING_PANEL_ROWS - 1) / VRING_PANEL_ROWS; }

/* Doubles from one term of a box's series to the next. Three components get a spare fourth, to fill a vector.
 */
static inline int vring_series_width(int components) { return components == 3 ? 4 : 1; }

/* series[term[r]] += scale sign[r] (the sum over c of M[r][c] sign[c] moments[term[c]]), for each component.
 */
typedef struct {
  const double *moments; /* a term's components follow each other; one double past the last may be read */
  double *series;
  const int *term;
  const double *sign;
  double scale;
} vring_translation_task;

static inline int64_t vring_translation_work_size(int length) {
  return (2 * (int64_t)length + VRING_PANEL_ROWS + 1) * VRING_TRANSLATED_SERIES;
}

/* Does the tasks in order. `components` is 1 or 3, and `work` is aligned to 64 bytes. */
typedef void vring_translation_loop(const vring_panels *matrix, int components,
                                    const vring_translation_task *tasks, int count, double *work);

#endif
