#include "velocity/multipole/far_field.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "velocity/multipole/product.h"

/* A thread takes this many target boxes at a time, and a product up to this many series. */
enum { BOXES_IN_TASK = 16, SERIES_IN_PRODUCT = 192 };

typedef struct {
  const vring_tree *tree;
  const vring_level *level;
  const vring_simd *simd;
  vring_quantity quantity;
  int dimension, components, length;
  vring_table moments;
  int64_t *moment_row; /* of each source box */
} far_field;

static vring_series_task task_for(const far_field *far, const vring_cloud *cloud, vring_curve_key box,
                                  vring_range rows, int count) {
  vring_series_task task = {far->dimension,
                            far->level->degree,
                            count,
                            .half_side = far->level->side / 2,
                            .points = vring_row(&cloud->rows, rows.begin),
                            .point_count = rows.end - rows.begin,
                            .width = cloud->rows.width};
  int64_t cell[3];
  vring_cell_of_key(far->dimension, box, cell);
  for (int d = 0; d < far->dimension; d++)
    task.centre[d] = cloud->frame.origin[d] + ((double)cell[d] + 0.5) * far->level->side;
  return task;
}

static void take_moments(const void *context, vring_curve_key box, vring_range rows, double *moments) {
  const far_field *far = context;
  const vring_series_task task = task_for(far, far->tree->sources, box, rows, far->components);
  far->simd->add_moments(&task, moments);
}

/* Adds `factor` times the derivative along `axis`, by c'_(n-1) = c'_(n+1) + 2 n c_n. */
static void add_derivative(const far_field *far, const double *series, int axis, double factor,
                           double *derivative) {
  const int degree = far->level->degree;
  const int own = axis + 3 - far->dimension;
  factor *= 2 / far->level->side;
  for (int u = 0; u <= (far->dimension == 3 ? degree : 0); u++) {
    for (int v = 0; u + v < degree; v++) {
      double next[2] = {0, 0};
      int power[3] = {0};
      power[own == 0 ? 1 : 0] = u;
      power[own == 2 ? 1 : 2] = v;
      for (int n = degree - u - v; n > 0; n--) {
        power[own] = n;
        next[n % 2] += 2 * n * series[vring_series_index(far->dimension, power[0], power[1], power[2])];
        power[own] = n - 1;
        derivative[vring_series_index(far->dimension, power[0], power[1], power[2])] +=
            (n > 1 ? factor : factor / 2) * next[n % 2];
      }
    }
  }
}

/* The series of the quantity, from those of the potential: u = curl psi, then its gradient. */
static const double *series_of_quantity(const far_field *far, const double *potential, int count,
                                        double *series) {
  const ptrdiff_t length = far->length;
  if (far->quantity == VRING_POTENTIAL) return potential;
  memset(series, 0, (size_t)(count * length) * sizeof(double));
  for (int i = 0; i < far->dimension; i++) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    if (far->dimension == 2) {
      add_derivative(far, potential, 1 - i, i == 0 ? 1 : -1, series + i * length);
    } else {
      add_derivative(far, potential + k * length, j, 1, series + i * length);
      add_derivative(far, potential + j * length, k, -1, series + i * length);
    }
  }
  for (int n = 0; n < 9 && far->quantity == VRING_GRADIENT; n++)
    add_derivative(far, series + n / 3 * length, n % 3, 1, series + (3 + n) * length);
  return series;
}

typedef struct {
  int order; /* the same for pairs that share an operator, and the same on every run */
  const vring_box_pair *pair;
} ordered_pair;

static int by_operator(const void *left, const void *right) {
  const ordered_pair *a = left;
  const ordered_pair *b = right;
  return a->order != b->order ? a->order - b->order : (a->pair > b->pair) - (a->pair < b->pair);
}

/* One product for pairs that share an operator. `potential` holds the series of the boxes from `first_box`
 * on. `components` is a constant in each copy, so that its loops unroll. */
static inline __attribute__((always_inline)) void translate(const far_field *far, int components,
                                                            const ordered_pair *pairs, int count,
                                                            double *work, int32_t first_box,
                                                            double *potential) {
  const vring_operators *operators = far->tree->operators;
  const vring_operator *base = vring_translation_of(far->level, pairs->pair)->base;
  const int length = vring_series_length(far->dimension, base->degree);
  const int stride = far->length;
  double *in = work;
  double *out = work + (ptrdiff_t)SERIES_IN_PRODUCT * far->length;
  for (ptrdiff_t p = 0; p < count; p++) {
    const vring_translation *translation = vring_translation_of(far->level, pairs[p].pair);
    const int *term = operators->term + (ptrdiff_t)translation->symmetry * operators->terms;
    const double *sign = operators->sign + (ptrdiff_t)translation->symmetry * operators->terms;
    const double *moments = vring_row(&far->moments, far->moment_row[pairs[p].pair->source]);
    const double scale = translation->scale;
    for (ptrdiff_t t = 0; t < length; t++) {
      const double factor = scale * sign[t];
      const double *from = moments + term[t];
      for (ptrdiff_t c = 0; c < components; c++)
        in[(p * components + c) * length + t] = factor * from[c * stride];
    }
  }
  for (const vring_band *band = base->bands; band < base->bands + base->band_count; band++)
    vring_product_with_gaps(count * components, band->rows, band->columns, (vring_matrix){in, length, false},
                            (vring_matrix){base->matrix + (ptrdiff_t)band->first * length, length, true},
                            out + band->first, length);
  for (ptrdiff_t p = 0; p < count; p++) {
    const int symmetry = vring_translation_of(far->level, pairs[p].pair)->symmetry;
    const int *term = operators->term + (ptrdiff_t)symmetry * operators->terms;
    const double *sign = operators->sign + (ptrdiff_t)symmetry * operators->terms;
    double *series = potential + (ptrdiff_t)(pairs[p].pair->target - first_box) * components * stride;
    for (ptrdiff_t t = 0; t < length; t++) {
      const double factor = sign[t];
      double *to = series + term[t];
      for (ptrdiff_t c = 0; c < components; c++)
        to[c * stride] += factor * out[(p * components + c) * length + t];
    }
  }
}

static int64_t work_size(const far_field *far) {
  return (int64_t)far->length * (2 * SERIES_IN_PRODUCT + BOXES_IN_TASK * far->components);
}

static void run_task(const far_field *far, vring_range range, ordered_pair *ordered, double *work,
                     vring_table *results) {
  const vring_level *level = far->level;
  const vring_box_pair *pairs = level->far.items + range.begin;
  const int64_t count = range.end - range.begin;
  const int64_t box_size = (int64_t)far->components * far->length;
  double *potential = work + (ptrdiff_t)2 * SERIES_IN_PRODUCT * far->length;
  memset(potential, 0, (size_t)(BOXES_IN_TASK * box_size) * sizeof(double));
  for (int64_t p = 0; p < count; p++) {
    const int *offset = vring_translation_of(level, &pairs[p])->base->offset;
    ordered[p] =
        (ordered_pair){(offset[0] * VRING_OFFSETS + offset[1]) * VRING_OFFSETS + offset[2], &pairs[p]};
  }
  qsort(ordered, (size_t)count, sizeof *ordered, by_operator);
  for (int64_t p = 0, q = 0; p < count; p = q) {
    while (q < count && ordered[q].order == ordered[p].order &&
           (q - p + 1) * far->components <= SERIES_IN_PRODUCT)
      q++;
    if (far->components == 3)
      translate(far, 3, ordered + p, (int)(q - p), work, pairs->target, potential);
    else
      translate(far, 1, ordered + p, (int)(q - p), work, pairs->target, potential);
  }
  for (int64_t p = 0; p < count; p++) {
    const int32_t box = pairs[p].target;
    if (p > 0 && box == pairs[p - 1].target) continue;
    const vring_series_task task =
        task_for(far, far->tree->targets, level->targets.keys[box], level->rows[box], results->width);
    const double *series =
        series_of_quantity(far, potential + (box - pairs->target) * box_size, results->width, work);
    far->simd->add_series_values(&task, series, vring_row(results, level->rows[box].begin));
  }
}

static void free_far_field(far_field *far) { vring_table_free(&far->moments); }

vring_status vring_far_field_sum(const vring_tree *tree, const vring_level *level, const vring_simd *simd,
                                 vring_quantity quantity, vring_table *results) {
  if (level->degree < 0) return VRING_OK;
  vring_team *team = tree->team;
  const int dimension = tree->operators->dimension;
  const vring_pair_list *pairs = &level->far;
  SCRATCH(scratch);
  RELEASED_BY(free_far_field)
  far_field far = {tree,
                   level,
                   simd,
                   quantity,
                   dimension,
                   dimension == 3 ? 3 : 1,
                   vring_series_length(dimension, level->degree),
                   .moment_row = NEW(&scratch, int64_t, level->sources.count)};
  vring_curve_key *keys = NEW(&scratch, vring_curve_key, level->sources.count);
  vring_range *tasks = NEW(&scratch, vring_range, level->targets.count);
  ordered_pair *ordered = NEW(&scratch, ordered_pair, pairs->count);
  double *work = NEW(&scratch, double, team->threads *work_size(&far));
  TRY(vring_scratch_agree(team, &scratch));
  int64_t needed = 0;
  int64_t task_count = 0;
  for (int64_t p = 0; p < pairs->count; p++) far.moment_row[pairs->items[p].source] = 1;
  for (int64_t b = 0; b < level->sources.count; b++)
    if (far.moment_row[b]) keys[far.moment_row[b] = needed++] = level->sources.keys[b];
  TRY(vring_query_summaries(team, tree->sources, (vring_boxes){level->number, keys, needed}, take_moments,
                            &far, far.components * far.length, &far.moments));
  for (int64_t p = 0, q = 0; p < pairs->count; p = q) {
    while (q < pairs->count && pairs->items[q].target < pairs->items[p].target + BOXES_IN_TASK) q++;
    tasks[task_count++] = (vring_range){p, q};
  }
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
  for (int64_t t = 0; t < task_count; t++)
    run_task(&far, tasks[t], ordered + tasks[t].begin, work + omp_get_thread_num() * work_size(&far),
             results);
  return VRING_OK;
}
