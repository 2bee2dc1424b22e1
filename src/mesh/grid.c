#include "mesh/grid.h"

#include <fftw3.h> /* after complex.h, so that it takes C's complex type */
#include <omp.h>
#include <string.h>

#include "base/maths.h"

/* Spare nodes after a line, which hold its ghosts, and after a plane. Without them the rows of a window would
 * be a power of 2 apart, and share their place in the cache. */
enum { LINE_PADDING = 6, PLANE_PADDING = 26 };

/* The transform runs plane by plane in y and z, then row by row in x, so that each piece stays in cache and
 * threads cannot change a result. A line is the three components' modes in z, for one x and y. */
static int64_t modes_in_z(const vring_grid *grid) { return grid->n / 2 + 1; }
static int64_t line_size(const vring_grid *grid) { return 3 * modes_in_z(grid); }
/* Real planes for three components, then a block of n lines; a multiple of 64 bytes. */
static int64_t real_size(const vring_grid *grid) { return ((int64_t)3 * grid->n * grid->n + 7) / 8 * 4; }
static int64_t work_size(const vring_grid *grid) {
  return real_size(grid) + (grid->n * line_size(grid) + 3) / 4 * 4;
}
static double complex *own_work(const vring_grid *grid) {
  return grid->work + omp_get_thread_num() * work_size(grid);
}

int vring_grid_good_size(double n) {
  for (int size = 2 * (int)ceil(fmax(fmin(n, 2 * VRING_LARGEST_GRID), 2) / 2);; size += 2) {
    int rest = size;
    for (int factor = 2; factor <= 5; factor++)
      while (rest % factor == 0) rest /= factor;
    if (rest == 1) return size;
  }
}

/* FFTW_ESTIMATE, since measured plans differ from run to run and a restart would not repeat the bits. */
static vring_status plan(vring_grid *grid) {
  const int n = grid->n;
  const int line = (int)line_size(grid);
  const int half = (int)modes_in_z(grid);
  double *real = (double *)grid->work;
  double complex *block = grid->work + real_size(grid);

  const fftw_iodim forward[2] = {{n, n, line}, {n, 1, 1}};
  const fftw_iodim backward[2] = {{n, line, n}, {n, 1, 1}};
  grid->plane_plan[0] =
      fftw_plan_guru_dft_r2c(2, forward, 1, &(fftw_iodim){3, n * n, half}, real, block, FFTW_ESTIMATE);
  grid->plane_plan[1] =
      fftw_plan_guru_dft_c2r(2, backward, 1, &(fftw_iodim){3, half, n * n}, block, real, FFTW_ESTIMATE);

  for (int back = 0; back < 2; back++) {
    grid->column_plan[back] = fftw_plan_many_dft(1, &n, line, block, NULL, line, 1, block, NULL, line, 1,
                                                 back ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
    if (!grid->plane_plan[back] || !grid->column_plan[back])
      return FAIL("FFTW cannot plan a transform of size %d", n);
  }
  return VRING_OK;
}

vring_status vring_grid_create(vring_team *team, int n, double period, vring_grid *grid) {
  vring_grid_free(grid);
  if (n > VRING_LARGEST_GRID)
    return FAIL("the mesh would need %d nodes along a side; the limit is %d", n, VRING_LARGEST_GRID);
  const int first = (int)vring_block_first(team, n, team->rank);
  const int planes = (int)vring_block_first(team, n, team->rank + 1) - first;
  const int64_t line_stride = ((int64_t)n + LINE_PADDING) * VRING_NODE_WIDTH;
  *grid = (vring_grid){.team = team,
                       .n = n,
                       .period = period,
                       .spacing = period / n,
                       .first_plane = first,
                       .planes = planes,
                       .line_stride = line_stride,
                       .plane_stride = n * line_stride + (int64_t)PLANE_PADDING * VRING_NODE_WIDTH};

  grid->owner = NEW(&grid->memory, int, n);
  grid->message = NEW(&grid->memory, int, 2 * (int64_t)team->size);
  grid->by_plane = NEW(&grid->memory, double complex, (int64_t)planes *n *line_size(grid));
  grid->by_row = team->size == 1 ? grid->by_plane
                                 : NEW(&grid->memory, double complex, (int64_t)planes *n *line_size(grid));
  grid->work = NEW(&grid->memory, double complex, planes > 0 ? team->threads * work_size(grid) : 0);
  TRY(vring_scratch_status(&grid->memory));
  for (int x = 0; x < n; x++) grid->owner[x] = vring_block_owner(team, n, x);
  for (int r = 0; r < team->size; r++) {
    grid->message[team->size + r] = planes * (int)vring_block_first(team, n, r);
    grid->message[r] = planes * (int)vring_block_first(team, n, r + 1) - grid->message[team->size + r];
  }
  return planes > 0 ? plan(grid) : VRING_OK;
}

void vring_grid_free(vring_grid *grid) {
  for (int back = 0; back < 2; back++) {
    if (grid->plane_plan[back]) fftw_destroy_plan(grid->plane_plan[back]);
    if (grid->column_plan[back]) fftw_destroy_plan(grid->column_plan[back]);
  }
  vring_scratch_free(&grid->memory);
  *grid = (vring_grid){0};
}

vring_status vring_grid_new_field(vring_grid *grid, int vectors, double **field) {
  const int ghosts = grid->planes > 0 ? VRING_GHOST_PLANES : 0;
  double *storage = NEW(&grid->memory, double, grid->plane_stride *vectors *(grid->planes + 2 * ghosts));
  TRY(vring_scratch_status(&grid->memory));
  *field = storage + grid->plane_stride * vectors * ghosts;
  return VRING_OK;
}

vring_status vring_grid_fill_ghosts(const vring_grid *grid, double *field) {
  TIMED(grid->team, VRING_PHASE_COMMUNICATION);
  vring_team *team = grid->team;
  const int size = (int)grid->plane_stride;
  const int holders = (int)min64(team->size, grid->n);
  TRY(vring_agree(team, VRING_OK));
  if (grid->planes == 0) return VRING_OK;

  /* One layer at a time, so that a rank with a single plane passes on the ghost that it just got. */
  for (int layer = 1; layer <= VRING_GHOST_PLANES; layer++) {
    for (int up = 0; up < 2; up++) {
      const int64_t sent = up ? grid->planes - layer : layer - 1;
      const int64_t received = up ? -layer : grid->planes + layer - 1;
      const int step = up ? 1 : holders - 1;
      TRY_MPI(MPI_Sendrecv(field + sent * size, size, MPI_DOUBLE, (team->rank + step) % holders, 0,
                           field + received * size, size, MPI_DOUBLE, (team->rank + holders - step) % holders,
                           0, team->comm, MPI_STATUS_IGNORE));
    }
  }
  return VRING_OK;
}

void vring_grid_wrap_line(const vring_grid *grid, double *line) {
  enum { GHOSTS = 2 * VRING_NODE_WIDTH };
  double *end = line + (int64_t)grid->n * VRING_NODE_WIDTH;
  memcpy(end, line, GHOSTS * sizeof *line);
  memcpy(line - GHOSTS, end - GHOSTS, GHOSTS * sizeof *line);
}

/* by_plane is [y][own x][line], so that what goes to one rank is in one piece. */
static void transform_plane(const vring_grid *grid, int64_t x, const double *in) {
  const int64_t area = (int64_t)grid->n * grid->n;
  const int64_t line = line_size(grid);
  double *real = (double *)own_work(grid);
  double complex *block = own_work(grid) + real_size(grid);
  for (int64_t y = 0; y < grid->n; y++)
    for (int64_t z = 0; z < grid->n; z++)
      for (int c = 0; c < 3; c++)
        real[c * area + y * grid->n + z] = in[y * grid->line_stride + z * VRING_NODE_WIDTH + c];
  fftw_execute_dft_r2c(grid->plane_plan[0], real, block);
  for (int64_t y = 0; y < grid->n; y++)
    memcpy(grid->by_plane + (y * grid->planes + x) * line, block + y * line, (size_t)line * sizeof *block);
}

static void restore_plane(const vring_grid *grid, int64_t x, double *out) {
  const int64_t area = (int64_t)grid->n * grid->n;
  const int64_t line = line_size(grid);
  double *real = (double *)own_work(grid);
  double complex *block = own_work(grid) + real_size(grid);
  for (int64_t y = 0; y < grid->n; y++)
    memcpy(block + y * line, grid->by_plane + (y * grid->planes + x) * line, (size_t)line * sizeof *block);
  fftw_execute_dft_c2r(grid->plane_plan[1], block, real);
  for (int64_t y = 0; y < grid->n; y++)
    for (int64_t z = 0; z < grid->n; z++)
      for (int c = 0; c < 3; c++)
        out[y * grid->line_stride + z * VRING_NODE_WIDTH + c] = real[c * area + y * grid->n + z];
}

/* by_row is [sender][own y][sender's x][line]. */
static void copy_row(const vring_grid *grid, int64_t y, double complex *block, bool back) {
  const int64_t line = line_size(grid);
  for (int r = 0; r < grid->team->size; r++) {
    const int64_t first = vring_block_first(grid->team, grid->n, r);
    const int64_t count = vring_block_first(grid->team, grid->n, r + 1) - first;
    double complex *stored = grid->by_row + (first * grid->planes + y * count) * line;
    double complex *own = block + first * line;
    memcpy(back ? stored : own, back ? own : stored, (size_t)(count * line) * sizeof *block);
  }
}

static void filter_row(const vring_grid *grid, int y, vring_mode_function *change, void *context,
                       bool restore) {
  const int n = grid->n;
  const int row = grid->first_plane + y;
  double complex *block = own_work(grid) + real_size(grid);
  copy_row(grid, y, block, false);
  fftw_execute_dft(grid->column_plan[0], block, block);
  for (int x = 0; x < n; x++) {
    double complex *line = block + x * line_size(grid);
    change(context, 2 * x > n ? x - n : x, 2 * row > n ? row - n : row,
           (double complex *const[]){line, line + modes_in_z(grid), line + 2 * modes_in_z(grid)});
  }
  if (!restore) return;
  fftw_execute_dft(grid->column_plan[1], block, block);
  copy_row(grid, y, block, true);
}

static vring_status transpose(const vring_grid *grid, const double complex *from, double complex *to) {
  vring_team *team = grid->team;
  if (team->size == 1) return VRING_OK;
  TIMED(team, VRING_PHASE_COMMUNICATION);
  const int *counts = grid->message;
  const int *starts = grid->message + team->size;
  TRY(vring_agree(team, VRING_OK));

  MPI_Datatype line = MPI_DATATYPE_NULL;
  TRY_MPI(MPI_Type_contiguous(2 * (int)line_size(grid), MPI_DOUBLE, &line));
  TRY_MPI(MPI_Type_commit(&line));
  TRY_MPI(MPI_Alltoallv(from, counts, starts, line, to, counts, starts, line, team->comm));
  TRY_MPI(MPI_Type_free(&line));
  team->bytes_sent +=
      (double)grid->planes * (grid->n - grid->planes) * (double)line_size(grid) * sizeof *from;
  return VRING_OK;
}

vring_status vring_grid_filter(vring_grid *grid, const double *in, vring_mode_function *change, void *context,
                               double *out) {
#pragma omp parallel for num_threads(grid->team->threads)
  for (int x = 0; x < grid->planes; x++) transform_plane(grid, x, in + x * grid->plane_stride);
  TRY(transpose(grid, grid->by_plane, grid->by_row));
#pragma omp parallel for num_threads(grid->team->threads)
  for (int y = 0; y < grid->planes; y++) filter_row(grid, y, change, context, out != NULL);
  if (!out) return VRING_OK;
  TRY(transpose(grid, grid->by_row, grid->by_plane));
#pragma omp parallel for num_threads(grid->team->threads)
  for (int x = 0; x < grid->planes; x++) restore_plane(grid, x, out + x * grid->plane_stride);
  return VRING_OK;
}
