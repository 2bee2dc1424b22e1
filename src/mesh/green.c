#include "mesh/green.h"

#include "base/maths.h"
#include "parallel/threads.h"

enum {
  GAUSS_POINTS = 8,
  MOST_PANELS = 18,
  MOST_TIMES = GAUSS_POINTS * MOST_PANELS,
  NEGLIGIBLE_EXPONENT = 40
};

/* The integral from t0 on, as a sum over some times. */
typedef struct {
  const vring_transform *transform;
  vring_stretch modes[3];
  double start; /* t0; infinite in a closed domain */
  int count;
  double time[MOST_TIMES], weight[MOST_TIMES];
  double *factor[3]; /* g, by time and mode */
  double *table;
} integral;

/* Gauss-Legendre in v = sqrt(t0 / t), in which the tail is smooth. */
static void add_panel(double low, double high, integral *sum) {
  static const double abscissa[] = {0.1834346424956498, 0.5255324099163290, 0.7966664774136267,
                                    0.9602898564975363};
  static const double weight[] = {0.3626837833783620, 0.3137066458778873, 0.2223810344533745,
                                  0.1012285362903763};
  const double half = (high - low) / 2;
  for (int i = 0; i < GAUSS_POINTS; i++, sum->count++) {
    const double v = low + half * (1 + (i % 2 ? 1 : -1) * abscissa[i / 2]);
    sum->time[sum->count] = sum->start / square(v);
    sum->weight[sum->count] = half * weight[i / 2] * 2 * sum->time[sum->count] / v;
  }
}

/* At t0 the Gaussian has fallen to exp(-25) half way round the shortest open circle. With 32 places or more,
 * so have its aliases. Panels halve until it is wider than every circle. */
static void choose_times(integral *sum) {
  double longest = 0;
  sum->start = INFINITY;
  for (const vring_circle *circle = sum->transform->circle; circle < sum->transform->circle + 3; circle++) {
    longest = fmax(longest, circle->length);
    if (circle->is_open) sum->start = fmin(sum->start, square(circle->length / 2.0) / 100);
  }
  if (isinf(sum->start)) return;

  double high = 1;
  while (sqrt(sum->start) / high < longest) {
    add_panel(high / 2, high, sum);
    high /= 2;
  }
  add_panel(0, high, sum);
}

static vring_status tabulate_open_axis(const integral *sum, int d) {
  const vring_circle *circle = &sum->transform->circle[d];
  const vring_stretch modes = sum->modes[d];
  const int half = circle->length / 2;
  SCRATCH(scratch);
  double *cosine = NEW(&scratch, double, circle->length);
  double *sample = NEW(&scratch, double, half + 1);
  TRY(vring_scratch_status(&scratch));
  for (int j = 0; j < circle->length; j++) cosine[j] = cos(vring_circle_radians(circle, j));

  for (int64_t q = 0; q < sum->count; q++) {
    const double t = sum->time[q];
    for (int j = 0; j <= half; j++)
      sample[j] = (j == 0 || j == half ? 1 : 2) * exp(-square(j) / (4 * t)) / sqrt(4 * M_PI * t);
    for (int m = 0; m < modes.count; m++) {
      double total = 0;
      for (int j = 0, phase = 0; j <= half; j++) {
        total += sample[j] * cosine[phase];
        phase += modes.begin + m;
        if (phase >= circle->length) phase -= circle->length;
      }
      sum->factor[d][q * modes.count + m] = total;
    }
  }
  return VRING_OK;
}

static void tabulate_closed_axis(const integral *sum, int d) {
  const vring_stretch modes = sum->modes[d];
  for (int64_t q = 0; q < sum->count; q++) {
    for (int m = 0; m < modes.count; m++) {
      const double exponent =
          square(vring_circle_radians(&sum->transform->circle[d], modes.begin + m)) * sum->time[q];
      sum->factor[d][q * modes.count + m] = exponent > NEGLIGIBLE_EXPONENT ? 0 : exp(-exponent);
    }
  }
}

static double early_part(double k2, double start) {
  if (k2 == 0) return isinf(start) ? 0 : start;
  return k2 * start > NEGLIGIBLE_EXPONENT ? 1 / k2 : -expm1(-k2 * start) / k2;
}

static void tabulate_lines(const void *context, vring_chunk chunk) {
  const integral *sum = context;
  const vring_circle *circle = sum->transform->circle;
  const vring_stretch *modes = sum->modes;
  for (int64_t n = chunk.begin; n < chunk.end; n++) {
    const int y = (int)(n / modes[2].count);
    const int z = (int)(n % modes[2].count);
    const double across2 = square(vring_circle_radians(&circle[1], modes[1].begin + y)) +
                           square(vring_circle_radians(&circle[2], modes[2].begin + z));
    double *line = vring_green_line(sum->transform, sum->table, y, z);
    for (int x = 0; x < modes[0].count; x++)
      line[x] = early_part(across2 + square(vring_circle_radians(&circle[0], x)), sum->start);

    for (int64_t q = 0; q < sum->count; q++) {
      const double weight =
          sum->weight[q] * sum->factor[1][q * modes[1].count + y] * sum->factor[2][q * modes[2].count + z];
      const double *along = sum->factor[0] + q * modes[0].count;
      if (weight == 0) continue;
#pragma omp simd
      for (int x = 0; x < modes[0].count; x++) line[x] += weight * along[x];
    }
  }
}

/* With one or two open axes the mean's integral diverges. This constant takes out the heat kernel's value at
 * the origin from t0 on, and puts the potential's zero where the header says. */
static double gauge_of_mean(const integral *sum) {
  const double euler_gamma = 0.5772156649015329;
  int open = 0;
  double places = 1;
  double length = 0;
  for (int d = 0; d < 3; d++) {
    const vring_circle *circle = &sum->transform->circle[d];
    open += circle->is_open;
    places *= circle->is_open ? circle->length : 1;
    if (!circle->is_open) length = circle->is_mirrored ? circle->nodes - 1 : circle->nodes;
  }
  if (open == 0 || open == 3) return 0;

  double constant = open == 1 ? -sqrt(sum->start / M_PI)
                              : (euler_gamma + log(square(length) / (4 * sum->start))) / (4 * M_PI);
  for (int q = 0; q < sum->count; q++) constant -= sum->weight[q] * pow(4 * M_PI * sum->time[q], -open / 2.0);
  return constant * places;
}

vring_status vring_green_tabulate(const vring_transform *transform, double *table) {
  enum { GRAIN = 16 };
  integral sum = {
      .transform = transform,
      .modes = {{.count = vring_green_line_size(transform)}, transform->modes[1], transform->modes[2]},
      .table = table};
  const int64_t lines = (int64_t)sum.modes[1].count * sum.modes[2].count;
  if (lines == 0) return VRING_OK;
  choose_times(&sum);

  SCRATCH(scratch);
  for (int d = 0; d < 3; d++) {
    sum.factor[d] = NEW(&scratch, double, (int64_t)sum.count *sum.modes[d].count);
    TRY(vring_scratch_status(&scratch));
    if (transform->circle[d].is_open) {
      TRY(tabulate_open_axis(&sum, d));
    } else {
      tabulate_closed_axis(&sum, d);
    }
  }

  vring_for_chunks(transform->grid->team->threads, 0, lines, GRAIN, tabulate_lines, &sum);
  if (sum.modes[1].begin == 0 && sum.modes[2].begin == 0) table[0] += gauge_of_mean(&sum);
  return VRING_OK;
}
