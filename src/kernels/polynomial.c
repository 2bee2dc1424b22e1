/* The fit grows a degree at a time, in polynomials that are orthogonal on the samples (Forsythe 1957). */
#include "kernels/polynomial.h"

#include <float.h>

#include "base/maths.h"

enum { SAMPLES = 64 };

typedef struct {
  double values[SAMPLES];
  double coefficients[VRING_MOST_POWERS + 1];
  double norm2;
} basis_polynomial;

/* p_(n+1) = (t - centre) p_n - fall p_(n-1), which is orthogonal to all before. */
static basis_polynomial next_in_basis(const double *place, const basis_polynomial *last,
                                      const basis_polynomial *earlier) {
  double centre = 0;
  for (int i = 0; i < SAMPLES; i++) centre += place[i] * square(last->values[i]) / last->norm2;
  const double fall = last->norm2 / earlier->norm2;

  basis_polynomial next = {0};
  for (int i = 0; i < SAMPLES; i++)
    next.values[i] = (place[i] - centre) * last->values[i] - fall * earlier->values[i];
  for (int k = 0; k <= VRING_MOST_POWERS; k++)
    next.coefficients[k] = (k > 0 ? last->coefficients[k - 1] : 0) - centre * last->coefficients[k] -
                           fall * earlier->coefficients[k];
  next.norm2 = dot(next.values, next.values, SAMPLES);
  return next;
}

/* Whether floats can sum the powers without losing what is allowed. */
static bool is_well_conditioned(const vring_polynomial *fit, const double *place, const double *allowed) {
  for (int i = 0; i < SAMPLES; i++) {
    double size = 0;
    for (int k = fit->count - 1; k >= 0; k--) size = size * fabs(place[i]) + fabsf(fit->coefficients[k]);
    if (FLT_EPSILON / 4 * size > allowed[i]) return false;
  }
  return true;
}

bool vring_polynomial_fit(vring_goal_function *function, const void *context, double end,
                          vring_polynomial *fit) {
  double place[SAMPLES];
  double allowed[SAMPLES];
  double residual[SAMPLES]; /* this and the basis's values are divided by what is allowed */
  basis_polynomial earlier = {.norm2 = INFINITY};
  basis_polynomial basis = {.coefficients = {1}};
  for (int i = 0; i < SAMPLES; i++) {
    place[i] = cos(M_PI * i / (SAMPLES - 1));
    const vring_goal goal = function(context, end * (place[i] + 1) / 2);
    allowed[i] = goal.allowed_error;
    residual[i] = goal.value / goal.allowed_error;
    basis.values[i] = 1 / goal.allowed_error;
  }
  basis.norm2 = dot(basis.values, basis.values, SAMPLES);

  double coefficients[VRING_MOST_POWERS] = {0};
  for (fit->count = 1; fit->count <= VRING_MOST_POWERS; fit->count++) {
    const double share = dot(residual, basis.values, SAMPLES) / basis.norm2;
    bool will_do = true;
    for (int i = 0; i < SAMPLES; i++) {
      residual[i] -= share * basis.values[i];
      will_do &= fabs(residual[i]) <= 1;
    }
    for (int k = 0; k < fit->count; k++) {
      coefficients[k] += share * basis.coefficients[k];
      fit->coefficients[k] = (float)coefficients[k];
    }
    if (will_do) return is_well_conditioned(fit, place, allowed);

    const basis_polynomial next = next_in_basis(place, &basis, &earlier);
    earlier = basis;
    basis = next;
  }
  return false;
}
