#include "kernels/bessel.h"

#include "base/maths.h"
#include "base/scratch.h"

/* The tables end at this many delta, where the pair loops' asymptotic form is good to 1e-13. */
enum { TABLE_END = 512 };
/* Up to this value of (largest knot) s, the closed form cancels and the series does not. */
static const double series_end = 8;

static int degree(const vring_kernel *kernel) { return kernel->shape.knot_count - 1; }
static double largest_knot(const vring_kernel *kernel) { return kernel->shape.knots[degree(kernel)]; }

/* g r^2 is the sum over n >= 1 of c_n s^2n, where c_n = -(-1/4)^n m! h_n / (n! (n + m)!) and h_n is
 * the complete symmetric polynomial of the squared knots. Returns the sum of c_n s^(2n - 2), with
 * each term times n for the cutoff. */
static double series(const vring_kernel *kernel, double s, bool cutoff) {
  const int m = degree(kernel);
  double symmetric[VRING_MOST_KNOTS];
  double scale = 1.0 / (4 * (m + 1));
  double sum = 0;
  for (int i = 0; i <= m; i++) symmetric[i] = 1;
  for (int n = 1; n <= 32; n++) {
    for (int i = 0; i <= m; i++)
      symmetric[i] = (i > 0 ? symmetric[i - 1] : 0) + square(kernel->shape.knots[i]) * symmetric[i];
    sum += (cutoff ? n : 1) * scale * symmetric[m];
    scale *= -s * s / (4 * (n + 1) * (n + 1 + m));
  }
  return sum;
}

/* In long double, since close knots have large weights of either sign. */
static double weighted_sum(const vring_kernel *kernel, double s, bool cutoff) {
  const int m = degree(kernel);
  const double *knots = kernel->shape.knots;
  long double sum = 0;
  for (int i = 0; i <= m; i++) {
    long double weight = cutoff ? knots[i] / (long double)s : 1;
    for (int j = 0; j <= m; j++)
      if (j != i)
        weight *= 2.0L * (j < i ? j + 1 : j) * knots[i] /
                  ((long double)knots[i] * knots[i] - (long double)knots[j] * knots[j]) / s;
    sum += weight * (s < 16 ? jnl(m + cutoff, (long double)knots[i] * s) : jn(m + cutoff, knots[i] * s));
  }
  return (double)sum;
}

static double exact_factor(const void *context, double r) {
  const vring_kernel *kernel = context;
  const double s = fabs(r) / kernel->shape.delta;
  if (largest_knot(kernel) * s < series_end) return series(kernel, s, false) / kernel->delta2;
  return (1 - weighted_sum(kernel, s, false)) / (r * r);
}

static double exact_cutoff(const void *context, double r) {
  const vring_kernel *kernel = context;
  const double s = fabs(r) / kernel->shape.delta;
  const double value =
      largest_knot(kernel) * s < series_end ? series(kernel, s, true) : weighted_sum(kernel, s, true) / 2;
  return value / (M_PI * kernel->delta2);
}

/* The integral of g r from `low` to `high`, by Gauss's rule of four points. */
static double potential_drop(const vring_kernel *kernel, double low, double high) {
  static const double abscissa[] = {0.3399810435848563, 0.8611363115940526};
  static const double weight[] = {0.6521451548625461, 0.3478548451374539};
  const double half = (high - low) / 2;
  double sum = 0;
  for (int i = 0; i < 4; i++) {
    const double r = low + half * (1 + (i % 2 ? 1 : -1) * abscissa[i / 2]);
    sum += weight[i / 2] * r * vring_bessel_factor(kernel, r);
  }
  return half * sum;
}

typedef struct {
  const vring_kernel *kernel;
  double width;
  double *potential; /* at whole multiples of the width */
} potential_marks;

static double potential_from_marks(const void *context, double r) {
  const potential_marks *marks = context;
  const double below = floor(fabs(r) / marks->width);
  return marks->potential[(int)below] - potential_drop(marks->kernel, below * marks->width, fabs(r));
}

/* From the table's end inward. There G is taken for the point vortex's, which it is to about 1e-7. */
static vring_status fit_potential(vring_kernel *kernel, double end, int pieces) {
  SCRATCH(scratch);
  const potential_marks marks = {
      .kernel = kernel, .width = end / pieces, .potential = NEW(&scratch, double, pieces + 1)};
  TRY(vring_scratch_status(&scratch));
  marks.potential[pieces] = -log(end);
  for (int i = pieces - 1; i >= 0; i--)
    marks.potential[i] =
        marks.potential[i + 1] + potential_drop(kernel, i * marks.width, (i + 1) * marks.width);
  return vring_piecewise_fit(potential_from_marks, &marks, end, pieces, &kernel->potential);
}

vring_status vring_bessel_prepare(vring_kernel *kernel) {
  const int m = degree(kernel);
  const double *knots = kernel->shape.knots;
  for (int i = 0; i <= m; i++) {
    kernel->bessel_weight[i] = tgamma(m + 1) * pow(2 * knots[i], m);
    for (int j = 0; j <= m; j++)
      if (j != i) kernel->bessel_weight[i] /= square(knots[i]) - square(knots[j]);
  }
  /* The fastest term turns by half a radian a piece for the velocity, and a quarter for the cutoff. */
  const int pieces = (int)ceil(2 * TABLE_END * largest_knot(kernel));
  const double end = TABLE_END * kernel->shape.delta;
  TRY(vring_piecewise_fit(exact_factor, kernel, end, pieces, &kernel->factor));
  TRY(fit_potential(kernel, end, pieces));
  return vring_piecewise_fit(exact_cutoff, kernel, end, 2 * pieces, &kernel->cutoff);
}

double vring_bessel_factor(const vring_kernel *kernel, double r) {
  return r < kernel->factor.end ? vring_piecewise_at(&kernel->factor, r) : exact_factor(kernel, r);
}

double vring_bessel_cutoff(const vring_kernel *kernel, double r) {
  return r < kernel->cutoff.end ? vring_piecewise_at(&kernel->cutoff, r) : exact_cutoff(kernel, r);
}

double vring_bessel_potential(const vring_kernel *kernel, double r) {
  return r < kernel->potential.end ? vring_piecewise_at(&kernel->potential, r) : -log(r);
}
