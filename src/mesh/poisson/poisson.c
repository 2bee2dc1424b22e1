#include "mesh/poisson/poisson.h"

#include "base/maths.h"
#include "kernels/differences.h"

/* The deconvolution factor: one over the interpolation kernel's Fourier transform, by the midpoint rule.
 * It is 1 for a kernel that interpolates. */
static double sharpening_at(vring_interpolation_kernel interpolation, double radians_per_node) {
  enum { POINTS = 400 };
  if (interpolation.shape != VRING_INTERPOLATION_SEMICIRCLE) return 1;
  double integral = 0;
  for (int i = 0; i < POINTS; i++) {
    const double distance = (i + 0.5) * interpolation.width / (2 * POINTS);
    integral += vring_semicircle(interpolation.width, distance) * cos(radians_per_node * distance) *
                interpolation.width / POINTS;
  }
  return 1 / integral;
}

/* The Nyquist mode has no derivative, and is dropped. Nothing is interpolated along a flat axis. */
static vring_status tabulate_axis(const vring_green_problem *problem,
                                  vring_interpolation_kernel interpolation, int d, vring_poisson *poisson) {
  const vring_fft_axis *fft_axis = &poisson->transform.fft_axis[d];
  const vring_index_range modes = poisson->transform.modes[d];
  double **tables[] = {poisson->wavenumber, poisson->slope, poisson->viscous, poisson->filter,
                       poisson->sharpening};
  for (int t = 0; t < LENGTH(tables); t++)
    tables[t][d] = NEW(&poisson->memory, double, modes.count + VRING_MOST_LANES);
  TRY(vring_scratch_status(&poisson->memory));
  for (int m = 0; m < modes.count; m++) {
    const double radians = vring_fft_wavenumber(fft_axis, modes.begin + m);
    poisson->wavenumber[d][m] = poisson->slope[d][m] = radians * (poisson->length / problem->cell[d]);
    poisson->sharpening[d][m] = 2 * (modes.begin + m) == fft_axis->length ? 0
                                : fft_axis->length == 1                   ? 1
                                                        : sharpening_at(interpolation, radians);
    if (!problem->takes_differences) continue;
    poisson->slope[d][m] = vring_difference_symbol(VRING_FIRST_DERIVATIVE, radians);
    poisson->viscous[d][m] = -vring_difference_symbol(VRING_SECOND_DERIVATIVE, radians);
    poisson->filter[d][m] = vring_difference_symbol(VRING_FILTER, radians);
  }
  return VRING_OK;
}

/* That of mode 0 in x. The next mode's is a vector further on. */
static double *green_at(const vring_poisson *poisson, int64_t y, int z) {
  const vring_transform *transform = &poisson->transform;
  const int lanes = transform->loops->lanes;
  return poisson->green +
         (y * vring_bundles_along_z(transform) + z / lanes) * vring_green_line_size(transform) * lanes +
         z % lanes;
}

/* The transforms do not divide by their lengths, so the table does. */
static void lay_out_green(double *table, vring_poisson *poisson) {
  const vring_transform *transform = &poisson->transform;
  double scale = 1 / square(poisson->length);
  for (int d = 0; d < 3; d++) scale /= transform->fft_axis[d].length;
  for (int y = 0; y < transform->modes[1].count; y++) {
    for (int z = 0; z < transform->modes[2].count; z++) {
      const double across = scale * square(poisson->sharpening[1][y] * poisson->sharpening[2][z]);
      const double *line = vring_green_line(transform, table, y, z);
      double *green = green_at(poisson, y, z);
      for (int64_t x = 0; x < vring_green_line_size(transform); x++)
        green[x * transform->loops->lanes] = line[x] * across * square(poisson->sharpening[0][x]);
    }
  }
}

vring_status vring_poisson_create(const vring_grid *grid, const vring_simd *simd,
                                  const vring_green_problem *problem,
                                  vring_interpolation_kernel interpolation, vring_poisson *poisson) {
  *poisson = (vring_poisson){.length = problem->cell[0],
                             .volume = problem->cell[0] * problem->cell[1] * problem->cell[2]};
  const vring_transform *transform = &poisson->transform;
  TRY(vring_transform_create(grid, simd, &poisson->transform));
  for (int d = 0; d < 3; d++) TRY(tabulate_axis(problem, interpolation, d, poisson));

  SCRATCH(scratch);
  const int64_t for_each_z = (int64_t)transform->modes[1].count * vring_green_line_size(transform);
  double *table = NEW_UNSET(&scratch, double, for_each_z * transform->modes[2].count);
  poisson->green =
      NEW(&poisson->memory, double, for_each_z *vring_bundles_along_z(transform) * transform->loops->lanes);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(&poisson->memory));
  TRY(vring_green_tabulate(transform, problem, table));
  lay_out_green(table, poisson);
  return VRING_OK;
}

void vring_poisson_free(vring_poisson *poisson) {
  vring_transform_free(&poisson->transform);
  vring_scratch_free(&poisson->memory);
}

/* The sum of the squares of the waves in y and z. */
static int waves_across2(const vring_transform *transform, int y, int z) {
  const int in_y = vring_fft_frequency(&transform->fft_axis[1], transform->modes[1].begin + y);
  const int in_z = transform->modes[2].begin + z;
  return in_y * in_y + in_z * in_z;
}

void vring_poisson_smooth(vring_poisson *poisson, const double *factor, int count) {
  const vring_transform *transform = &poisson->transform;
  for (int y = 0; y < transform->modes[1].count; y++) {
    for (int z = 0; z < transform->modes[2].count; z++) {
      double *green = green_at(poisson, y, z);
      for (int x = 0; x < vring_green_line_size(transform); x++) {
        const int waves2 = x * x + waves_across2(transform, y, z);
        green[(int64_t)x * transform->loops->lanes] *= waves2 < count ? factor[waves2] : 0;
      }
    }
  }
}

typedef struct {
  const vring_poisson *poisson;
  vring_mode_map map;
  double *const *derivative; /* by axis and mode */
  vring_parseval_sums *sums; /* for each bundle, or NULL */
} mapping;

/* How many modes one stands for: with its conjugate, or its mirror image in y. */
static double multiplicity(const vring_transform *transform, int y, int z) {
  const vring_fft_axis *along_y = &transform->fft_axis[1];
  const int mode = transform->modes[1].begin + y;
  return (transform->modes[2].begin + z > 0 ? 2 : 1) *
         (mode > 0 && along_y->length - mode >= along_y->modes ? 2 : 1);
}

static void map_bundle(const void *context, const vring_mode_bundle *bundle) {
  const mapping *chosen = context;
  const vring_poisson *poisson = chosen->poisson;
  const vring_transform *transform = &poisson->transform;
  const int y = bundle->y;
  double along_x[VRING_MODE_SUMS][VRING_MOST_LANES];
  transform->loops->map_modes(
      &(vring_mode_task){.plan = &transform->plans[0],
                         .map = chosen->map,
                         .component = {bundle->component[0], bundle->component[1], bundle->component[2]},
                         .green = green_at(poisson, y, bundle->z),
                         .kx = chosen->derivative[0],
                         .ky = chosen->derivative[1][y],
                         .kz = chosen->derivative[2] + bundle->z,
                         .viscous = poisson->viscous[0],
                         .filter = poisson->filter[0],
                         .sums = chosen->sums ? along_x : NULL});

  for (int l = 0, z = bundle->z; l < bundle->lanes && chosen->sums; l++, z++) {
    vring_parseval_sums *sums = &chosen->sums[bundle->index];
    const double times = multiplicity(transform, y, z);
    const double energy = along_x[VRING_SUM_ENERGY][l];
    sums->energy += times * energy;
    sums->viscous +=
        times * (along_x[VRING_SUM_VISCOUS][l] + energy * (poisson->viscous[1][y] + poisson->viscous[2][z]));
    sums->filter +=
        times * (along_x[VRING_SUM_FILTER][l] + energy * (poisson->filter[1][y] + poisson->filter[2][z]));
    sums->divergence += times * along_x[VRING_SUM_DIVERGENCE][l];
  }
}

vring_grid_field vring_field_of_map(vring_mode_map map) {
  static const vring_grid_field fields[] = {
      [VRING_TO_VELOCITY] = {"velocity", 1, .symmetry = {VRING_POLAR}},
      [VRING_TO_GRADIENT] = {"grad u", 1, .symmetry = {VRING_GRADIENT_ROW}},
      [VRING_TO_GRADIENT + 1] = {"grad v", 1, .symmetry = {VRING_GRADIENT_ROW + 1}},
      [VRING_TO_GRADIENT + 2] = {"grad w", 1, .symmetry = {VRING_GRADIENT_ROW + 2}},
      [VRING_TO_POTENTIAL] = {"stream function", 1, .symmetry = {VRING_AXIAL}},
      [VRING_TO_DIVERGENT_PART] = {"divergent part", 1, .symmetry = {VRING_AXIAL}},
      [VRING_IMPULSE_TO_VELOCITY] = {"velocity", 1, .symmetry = {VRING_POLAR}},
      [VRING_FORCE_TO_HEAD] = {"head", 1, .symmetry = {VRING_SCALARS}}};
  return fields[map];
}

/* What undoes the tables' units, for a map with so many derivatives. A strength is vorticity times volume. */
static double scale_of(const vring_poisson *poisson, int derivatives) {
  return poisson->transform.unit / poisson->volume * pow(poisson->length, 2 - derivatives);
}

/* The extended lines hold the flow's mirror images too, which do not count. */
static vring_parseval_sums add_up(const vring_poisson *poisson, const vring_parseval_sums *of_bundles,
                                  int64_t count) {
  double scale = scale_of(poisson, 2) * poisson->transform.unit;
  for (int d = 0; d < 3; d++) scale /= poisson->transform.fft_axis[d].is_mirrored ? 2 : 1;
  vring_parseval_sums total = {0};
  for (const vring_parseval_sums *sums = of_bundles; sums < of_bundles + count; sums++) {
    total.energy += scale * square(poisson->length) * sums->energy / 2;
    total.viscous += scale * sums->viscous;
    total.filter += scale * square(poisson->length) * sums->filter;
    total.divergence += scale * sums->divergence;
  }
  return total;
}

vring_status vring_poisson_solve(vring_poisson *poisson, vring_mode_map map, const vring_node_field *result) {
  const int derivatives = map == VRING_TO_POTENTIAL                                ? 0
                          : map == VRING_TO_VELOCITY || map == VRING_FORCE_TO_HEAD ? 1
                                                                                   : 2;
  const mapping chosen = {
      poisson, map,
      map < VRING_TO_POTENTIAL || map == VRING_FORCE_TO_HEAD ? poisson->wavenumber : poisson->slope, NULL};
  return vring_transform_filter(&poisson->transform, map_bundle, &chosen, scale_of(poisson, derivatives),
                                result);
}

vring_status vring_poisson_solve_and_sum(vring_poisson *poisson, const vring_node_field *velocity,
                                         vring_parseval_sums *own_sums) {
  const int64_t bundles =
      (int64_t)poisson->transform.modes[1].count * vring_bundles_along_z(&poisson->transform);
  SCRATCH(scratch);
  const mapping chosen = {poisson, VRING_TO_VELOCITY, poisson->slope,
                          NEW(&scratch, vring_parseval_sums, bundles)};
  TRY(vring_scratch_status(&scratch));
  TRY(vring_transform_filter(&poisson->transform, map_bundle, &chosen, scale_of(poisson, 1), velocity));
  *own_sums = add_up(poisson, chosen.sums, bundles);
  return VRING_OK;
}

typedef struct {
  const vring_poisson *poisson;
  int shells;
  double *energy; /* [own mode in y][shell] */
} binning;

static void bin_modes(const void *context, const vring_mode_bundle *bundle) {
  const binning *bins = context;
  const vring_poisson *poisson = bins->poisson;
  const vring_transform *transform = &poisson->transform;
  const double scale = square(scale_of(poisson, 1)) / 2;
  double *energy = bins->energy + (int64_t)bundle->y * bins->shells;
  map_bundle(&(mapping){poisson, VRING_TO_VELOCITY, poisson->wavenumber, NULL}, bundle);
  for (int l = 0, z = bundle->z; l < bundle->lanes; l++, z++) {
    for (int x = 0; x < transform->fft_axis[0].length; x++) {
      const int shell = (int)lround(sqrt(square(vring_fft_frequency(&transform->fft_axis[0], x)) +
                                         waves_across2(transform, bundle->y, z)));
      /* The solver has deconvolved a gathering that does not happen here, so this undoes that. */
      const double sharpened =
          square(poisson->sharpening[0][x] * poisson->sharpening[1][bundle->y] * poisson->sharpening[2][z]);
      for (int c = 0; c < 3 && shell < bins->shells && sharpened > 0; c++) {
        const double complex mode = vring_mode_get(transform, bundle->component[c], x, l);
        energy[shell] += scale * multiplicity(transform, bundle->y, z) *
                         (square(creal(mode)) + square(cimag(mode))) / sharpened;
      }
    }
  }
}

vring_status vring_poisson_spectrum(vring_poisson *poisson, int shells, double *energy) {
  const int rows = poisson->transform.modes[1].count;
  SCRATCH(scratch);
  binning bins = {
      .poisson = poisson, .shells = shells, .energy = NEW(&scratch, double, (int64_t)rows *shells)};
  TRY(vring_scratch_status(&scratch));
  TRY(vring_transform_filter(&poisson->transform, bin_modes, &bins, 0, NULL));
  for (int s = 0; s < shells; s++) {
    energy[s] = 0;
    for (int y = 0; y < rows; y++) energy[s] += bins.energy[y * shells + s];
  }
  return vring_sum(poisson->transform.grid->comm, energy, shells);
}
