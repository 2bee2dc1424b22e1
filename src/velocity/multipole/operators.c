#include "velocity/multipole/operators.h"

#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "kernels/series.h"
#include "velocity/multipole/expansion.h"
#include "velocity/multipole/product.h"

/* A symmetry is 8 times one of these, plus a bit for each mirrored axis. In 2D the first axis is idle. */
static const int permutations[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

static bool is_sheet(const vring_operators *operators) {
  return vring_kernel_space(operators->kernel->shape.type) == VRING_SPACE_SHEET;
}

static void tabulate_symmetry(vring_operators *operators, int symmetry) {
  const int *axis = permutations[symmetry / 8];
  const int dimension = operators->dimension;
  const int degree = operators->highest_degree;
  for (int a = 0; a <= (dimension == 3 ? degree : 0); a++) {
    for (int b = 0; a + b <= degree; b++) {
      for (int c = 0; a + b + c <= degree; c++) {
        int own[3];
        int odd = 0;
        own[axis[0]] = a;
        own[axis[1]] = b;
        own[axis[2]] = c;
        for (int d = 0; d < 3; d++) odd ^= (symmetry >> d) & own[d] & 1;
        const int at = symmetry * operators->terms + vring_series_index(dimension, a, b, c);
        operators->term[at] = vring_series_index(dimension, own[0], own[1], own[2]);
        operators->sign[at] = odd ? -1 : 1;
      }
    }
  }
}

vring_status vring_operators_create(const vring_kernel *kernel, double tolerance,
                                    vring_operators *operators) {
  const vring_kernel_type type = kernel->shape.type;
  const int dimension = vring_space_dimension(vring_kernel_space(type));
  const int symmetries = dimension == 3 ? 48 : 16;
  const bool rough =
      type == VRING_KERNEL_BALL || type == VRING_KERNEL_CHORIN || type == VRING_KERNEL_COMPACT8;

  /* Past degree 16 in 3D, a wider near field is cheaper than a larger matrix. */
  *operators = (vring_operators){.kernel = kernel,
                                 .dimension = dimension,
                                 .components = vring_space_components(vring_kernel_space(type)),
                                 .highest_degree = dimension == 3 ? 16 : 32,
                                 .tolerance = tolerance,
                                 .rough_radius = rough ? kernel->shape.delta : 0,
                                 .point_radius = vring_kernel_reach(&kernel->shape, tolerance / 100)};

  operators->terms = vring_series_length(dimension, operators->highest_degree);
  operators->term = NEW(&operators->memory, int, (int64_t)symmetries * operators->terms);
  operators->sign = NEW(&operators->memory, double, (int64_t)symmetries * operators->terms);
  TRY(vring_scratch_status(&operators->memory));
  for (int s = 0; s < symmetries; s++) tabulate_symmetry(operators, s);
  return VRING_OK;
}

/* The potential of a unit source, with the factor 1 / 4 pi or 1 / 2 pi. */
static double smoothed_potential(const void *context, const double d[3]) {
  const vring_kernel *kernel = context;
  const vring_space space = vring_kernel_space(kernel->shape.type);
  const double r2 =
      space == VRING_SPACE_SHEET ? 2 * (square(sinh(M_PI * d[2])) + square(sin(M_PI * d[1]))) : dot3(d, d);
  return vring_kernel_at(kernel, r2).potential / (space == VRING_SPACE_3D ? 4 * M_PI : 2 * M_PI);
}

static double point_potential(const void *context, const double d[3]) {
  const vring_operators *operators = context;
  return operators->dimension == 3 ? 1 / (4 * M_PI * norm3(d)) : -log(dot3(d, d)) / (4 * M_PI);
}

/* Boxes that touch have a chance only if the kernel is smooth across them. */
static bool may_be_far(const vring_operators *operators, double side, double gap) {
  const double smoothing = operators->kernel->shape.delta / (is_sheet(operators) ? M_PI * M_SQRT2 : 1);
  if (is_sheet(operators) && side > 0.25 && gap == 0) return false;
  if (is_sheet(operators) && side > 1) return false;
  return gap * side >= operators->rough_radius && (gap > 0 || side < 2 * smoothing);
}

/* A panel reaches as far as its first row needs, since later rows need no more. */
static vring_status store_panels(const vring_operators *operators, const vring_expansion *expansion,
                                 vring_operator *made) {
  const int dimension = operators->dimension;
  const int length = vring_series_length(dimension, expansion->degree);
  int *columns = NEW(&made->memory, int, vring_panel_count(length));
  TRY(vring_scratch_status(&made->memory));
  int64_t size = 0;
  for (int p = 0, degree = 0; p < vring_panel_count(length); p++) {
    while (vring_series_length(dimension, degree) <= p * VRING_PANEL_ROWS) degree++;
    columns[p] = vring_series_length(dimension, expansion->reach[degree]);
    size += columns[p] * VRING_PANEL_ROWS;
  }

  double *entries = NEW(&made->memory, double, size);
  TRY(vring_scratch_status(&made->memory));
  made->matrix = (vring_panels){.length = length, .columns = columns, .entries = entries};
  for (int p = 0; p < vring_panel_count(length); p++)
    for (int c = 0; c < columns[p]; c++)
      for (int row = p * VRING_PANEL_ROWS; row < (p + 1) * VRING_PANEL_ROWS; row++)
        *entries++ = row < length ? expansion->matrix[row * expansion->stride + c] : 0;

  const double copying = operators->components == 3 ? 20 : 40; /* of a number, in and out */
  made->cost = operators->components * ((double)size + copying * length);
  return VRING_OK;
}

static void free_operator(vring_operator *made) {
  vring_scratch_free(&made->memory);
  free(made);
}

static vring_status make(vring_operators *operators, double side, const int offset[3], double gap,
                         double tolerance, vring_operator **result) {
  const vring_expansion_task task = {.dimension = operators->dimension,
                                     .side = side > 0 ? side : 1,
                                     .offset = offset,
                                     .potential = side > 0 ? smoothed_potential : point_potential,
                                     .context = side > 0 ? (const void *)operators->kernel : operators,
                                     .tolerance = tolerance,
                                     .highest_degree = operators->highest_degree};
  ONE_BLAS_THREAD();
  POOLED(NULL); /* later sums do not repeat this */
  SCRATCH(scratch);
  vring_expansion expansion = {.degree = -1};
  if (side == 0 || may_be_far(operators, side, gap)) TRY(vring_expand(&task, &scratch, &expansion));

  vring_operator *made = malloc(sizeof *made);
  if (!made) return vring_out_of_memory(sizeof *made);
  *made = (vring_operator){.next = operators->made,
                           .side = side,
                           .tolerance = tolerance,
                           .offset = {offset[0], offset[1], offset[2]},
                           .degree = expansion.degree};
  const vring_status status = made->degree < 0 ? VRING_OK : store_panels(operators, &expansion, made);
  if (status != VRING_OK) {
    free_operator(made);
    return status;
  }

  operators->bytes += sizeof *made + made->cost / operators->components * sizeof(double);
  operators->made = made;
  *result = made;
  return VRING_OK;
}

vring_status vring_operators_level(vring_operators *operators, double side, double slack,
                                   vring_level **level) {
  const double tolerance = operators->tolerance * slack;
  for (*level = operators->levels; *level; *level = (*level)->next)
    if ((*level)->side == side && (*level)->tolerance == tolerance) return VRING_OK;

  vring_level *fresh = calloc(1, sizeof *fresh);
  if (!fresh) return vring_out_of_memory(sizeof *fresh);
  fresh->next = operators->levels;
  fresh->side = side;
  fresh->tolerance = tolerance;
  operators->bytes += sizeof *fresh;
  operators->levels = fresh;
  *level = fresh;
  return VRING_OK;
}

vring_status vring_operators_find(vring_operators *operators, vring_level *level, const int offset[3]) {
  const double side = level->side;
  const int idle = 3 - operators->dimension;
  int size[3] = {0};
  int mirrored = 0;
  int order = 0;
  double gap = 0;
  for (int d = idle; d < 3; d++) {
    size[d] = abs(offset[d - idle]);
    mirrored |= (offset[d - idle] < 0) << d;
    gap = hypot(gap, fmax(size[d] - 1, 0));
  }

  const int *axis = permutations[0];
  while (!is_sheet(operators) && ((!idle && size[axis[0]] < size[axis[1]]) || size[axis[1]] < size[axis[2]]))
    axis = permutations[++order];
  const int base[3] = {size[axis[0]], size[axis[1]], size[axis[2]]};

  /* In 2D a change of scale only adds a constant to the potential. */
  const bool point = gap * side >= operators->point_radius;
  const double tolerance = level->tolerance;

  vring_operator *found = operators->made;
  while (found && (found->tolerance != tolerance || found->side != (point ? 0 : side) ||
                   memcmp(found->offset, base, sizeof base) != 0))
    found = found->next;
  if (!found) TRY(make(operators, point ? 0 : side, base, gap, tolerance, &found));
  level->by_offset[vring_offset_index(offset)] =
      (vring_translation){.base = found,
                          .scale = point && !idle ? 1 / side : 1,
                          .constant = point && idle ? -log(side) / (2 * M_PI) : 0,
                          .symmetry = 8 * order + mirrored};
  return VRING_OK;
}

static void forget(vring_operators *operators) {
  while (operators->made) {
    vring_operator *next = operators->made->next;
    free_operator(operators->made);
    operators->made = next;
  }
  while (operators->levels) {
    vring_level *next = operators->levels->next;
    free(operators->levels);
    operators->levels = next;
  }
  operators->bytes = 0;
}

void vring_operators_trim(vring_operators *operators) {
  if (operators->bytes > 400e6) forget(operators);
}

void vring_operators_free(vring_operators *operators) {
  forget(operators);
  vring_scratch_free(&operators->memory);
}
