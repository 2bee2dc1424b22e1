#include "velocity/ewald/ewald.h"

#include "kernels/gaussian_mixture.h"
#include "parallel/survey.h"
#include "velocity/neighbours.h"

/* Sources in a cell at which the two parts cost about the same, and the most nodes to spend on a source. */
static const double cell_sources = 90, nodes_per_source = 24;
/* The grid resolves this much more than the last mode that matters, which keeps the window's aliases small.
 */
static const double oversampling = 1.15;

typedef struct {
  int n;
  double xi, reach; /* a reach of 0: the mesh carries the whole kernel */
} ewald_split;

/* The rest falls as exp(-xi^2 r^2) and the modes as exp(-k^2 / 4 xi^2). Both are cut where that is exp(-s^2).
 */
static vring_status choose_split(vring_team *team, const vring_kernel *kernel, double period,
                                 double tolerance, const vring_table *sources, ewald_split *split) {
  const double s2 = log(8 / tolerance);
  const double nodes_in_reach = oversampling * 2 * s2 / M_PI;
  const bool gaussian = kernel->shape.type == VRING_KERNEL_GAUSSIAN_3D;
  vring_survey survey;
  TRY(vring_survey_points(team, 3, sources, &(vring_table){0}, cell_sources, &survey));

  const double even_side = period * cbrt(cell_sources / fmax((double)sources->total, 1));
  /* The survey is rough, and a grid's memory grows as the cube, so only plain crowding makes the cells
   * smaller. */
  double cells = round(period / (survey.typical_side < 0.8 * even_side ? survey.typical_side : even_side));
  cells = fmin(cells, cbrt(fmax(nodes_per_source * (double)sources->total, 1e5)) / nodes_in_reach);
  cells = fmax(floor(cells), 2);
  if (kernel->shape.type == VRING_KERNEL_BALL || kernel->shape.type == VRING_KERNEL_CHORIN)
    cells = fmin(cells, floor(period / kernel->shape.delta));
  const double reach = period / cells * (1 - 1e-12);
  *split =
      (ewald_split){.n = vring_good_size(cells * nodes_in_reach), .xi = sqrt(s2) / reach, .reach = reach};
  if (!gaussian) return VRING_OK;
  /* A finer grid is worth it if it spares the cell lists altogether. */
  const double xi = vring_gaussian_xi(kernel);
  const double whole =
      oversampling * 2 * xi * sqrt(s2 + (kernel->shape.order > 2 ? log(s2) : 0)) * period / M_PI;
  if (whole < 1.35 * split->n) *split = (ewald_split){.n = vring_good_size(fmax(whole, 16)), .xi = xi};
  return VRING_OK;
}

static vring_status prepare(vring_team *team, const vring_simd *simd, vring_kernel *kernel, double period,
                            double tolerance, ewald_split split, vring_mesh *mesh) {
  const vring_window window = {.shape = VRING_WINDOW_SEMICIRCLE,
                               .width = 2 * (int)ceil((1.7 - log10(tolerance)) / 2)};
  TRY(vring_mesh_create_cube(team, simd, split.n, period, window, mesh));

  const int count = split.n * split.n / 4 + 1;
  SCRATCH(scratch);
  double *smoothing = NEW(&scratch, double, count);
  TRY(vring_scratch_status(&scratch));
  for (int k2 = 1; k2 < count; k2++)
    smoothing[k2] = vring_long_range_transform(kernel, split.xi, k2 * square(2 * M_PI / period));
  vring_poisson_smooth(&mesh->poisson, smoothing, count);

  kernel->reach = 0;
  return split.reach > 0 ? vring_kernel_keep_short_range(kernel, split.xi, split.reach) : VRING_OK;
}

vring_status vring_ewald_sum(vring_team *team, const vring_simd *simd, vring_kernel *kernel, double period,
                             double tolerance, vring_mesh *mesh, vring_quantity quantity,
                             const vring_table *sources, const vring_table *targets, vring_table *results) {
  ewald_split split;
  TRY(choose_split(team, kernel, period, tolerance, sources, &split));
  if (split.n != mesh->grid.shape.nodes[0] || split.reach != kernel->reach)
    TRY(prepare(team, simd, kernel, period, tolerance, split, mesh));
  TRY(vring_mesh_sum(mesh, quantity, sources, targets, results));
  if (split.reach == 0) return VRING_OK;
  const vring_pair_sum sum = vring_pair_sum_for(simd, kernel, quantity);
  return vring_neighbour_sum(team, &sum, split.reach, period, sources, targets, results);
}
