#include "mesh/transfer.h"

#include <omp.h>
#include <string.h>

enum { BATCH = 256 };

static int64_t point_count(const vring_transfer *transfer) {
  return transfer->points->count + transfer->arrived.count;
}

static const double *point_at(const vring_transfer *transfer, int64_t i) {
  return i < transfer->points->count ? vring_row(transfer->points, i)
                                     : vring_row(&transfer->arrived, i - transfer->points->count);
}

/* The node below the point, within a period. */
static int64_t cell_of(const vring_transfer *transfer, double x) {
  double past = 0;
  return vring_lattice_locate(&transfer->lattice, x, &past) + transfer->lattice.window.width / 2 - 1;
}

static int64_t map_length(const vring_transfer *transfer) {
  return transfer->grid->n + transfer->lattice.window.width;
}

/* With only the planes from `begin` to `end`, counted from this rank's first, in the calling thread's tables.
 */
static vring_node_map map_planes(const vring_transfer *transfer, int begin, int end) {
  const vring_grid *grid = transfer->grid;
  const int64_t stride[3] = {grid->plane_stride, grid->line_stride, VRING_NODE_WIDTH};
  vring_node_map map = {.lattice = transfer->lattice};
  for (int d = 0; d < 3; d++) {
    int64_t *offset = transfer->offsets + (3 * omp_get_thread_num() + d) * map_length(transfer);
    map.first[d] = 1 - map.lattice.window.width / 2;
    map.offset[d] = offset;
    for (int64_t i = 0; i < map_length(transfer); i++) {
      const int64_t node = wrap_index(map.first[d] + i, grid->n) - (d == 0 ? grid->first_plane : 0);
      offset[i] = d == 0 && (node < begin || node >= end) ? VRING_ABSENT_NODE : node * stride[d];
    }
  }
  return map;
}

static vring_status send_copies(vring_transfer *transfer) {
  const vring_grid *grid = transfer->grid;
  vring_team *team = grid->team;
  const vring_table *points = transfer->points;
  const vring_lattice *lattice = &transfer->lattice;
  transfer->sent.width = 2;
  for (int64_t i = 0; i < points->count && team->size > 1; i++) {
    const int64_t first = cell_of(transfer, vring_row(points, i)[0]) + 1 - lattice->window.width / 2;
    for (int k = 0; k < lattice->window.width; k++) {
      const int owner = grid->owner[vring_lattice_wrap(lattice, first + k)];
      bool fresh = owner != team->rank;
      for (int before = 0; before < k && fresh; before++)
        fresh = grid->owner[vring_lattice_wrap(lattice, first + before)] != owner;
      if (fresh) vring_table_append(&transfer->sent, (double[]){(double)i, owner});
    }
  }
  TRY(vring_table_status(&transfer->sent));

  SCRATCH(scratch);
  TABLE(copies);
  int *owners = NEW(&scratch, int, transfer->sent.count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_table_create(&copies, points->width, transfer->sent.count));
  for (int64_t i = 0; i < copies.count; i++) {
    memcpy(vring_row(&copies, i), vring_row(points, (int64_t)vring_row(&transfer->sent, i)[0]),
           (size_t)points->width * sizeof(double));
    owners[i] = (int)vring_row(&transfer->sent, i)[1];
  }
  return vring_route_send(team, owners, &copies, &transfer->route, &transfer->arrived);
}

static int64_t bin_of(const vring_transfer *transfer, int64_t across, int64_t i) {
  int64_t bin = 0;
  for (int d = 0; d < 3; d++)
    bin = bin * across + cell_of(transfer, point_at(transfer, i)[d]) * across / transfer->grid->n;
  return bin;
}

/* Points that follow each other then touch the same nodes, which are in cache. */
static vring_status order_by_bins(vring_transfer *transfer) {
  const int64_t count = point_count(transfer);
  const int64_t across = min64(transfer->grid->n / 8, (int64_t)cbrt((double)count)) + 1;
  const int64_t bins = across * across * across;
  int64_t *start = NEW(&transfer->memory, int64_t, bins + 1);
  transfer->order = NEW(&transfer->memory, int32_t, count);
  TRY(vring_scratch_status(&transfer->memory));
  for (int64_t i = 0; i < count; i++) start[bin_of(transfer, across, i) + 1]++;
  for (int64_t b = 0; b < bins; b++) start[b + 1] += start[b];
  for (int64_t i = 0; i < count; i++) transfer->order[start[bin_of(transfer, across, i)]++] = (int32_t)i;
  return VRING_OK;
}

vring_status vring_transfer_create(const vring_grid *grid, const vring_simd *simd, vring_window window,
                                   const vring_table *points, vring_transfer *transfer) {
  vring_transfer_free(transfer);
  *transfer = (vring_transfer){.grid = grid,
                               .simd = simd,
                               .lattice = {.spacing = grid->spacing, .nodes = grid->n, .window = window},
                               .points = points};
  transfer->offsets = NEW(&transfer->memory, int64_t, 3 * map_length(transfer) * grid->team->threads);
  TRY(vring_scratch_status(&transfer->memory));
  TRY(send_copies(transfer));
  /* The narrow windows serve particles, which rezoning keeps in order. */
  return window.shape == VRING_WINDOW_SEMICIRCLE ? order_by_bins(transfer) : VRING_OK;
}

/* Each thread has planes of its own and visits the points in order, so a node's sum is always the same. */
void vring_transfer_spread(const vring_transfer *transfer, double *field) {
  const vring_grid *grid = transfer->grid;
#pragma omp parallel num_threads(grid->team->threads)
  {
    const int begin = grid->planes * omp_get_thread_num() / omp_get_num_threads();
    const int end = grid->planes * (omp_get_thread_num() + 1) / omp_get_num_threads();
    const vring_node_map map = map_planes(transfer, begin, end);
    const int width = map.lattice.window.width;
    const double *sources[BATCH];
    int count = 0;

    memset(field + begin * grid->plane_stride, 0,
           (size_t)((end - begin) * grid->plane_stride) * sizeof(double));
    for (int64_t i = 0; i < point_count(transfer) && begin < end; i++) {
      sources[count] = point_at(transfer, transfer->order ? transfer->order[i] : i);
      const bool all_planes = end - begin == grid->n;
      count += all_planes ||
               wrap_index(cell_of(transfer, sources[count][0]) + width / 2 - grid->first_plane - begin,
                          grid->n) < end - begin + width - 1;
      if (count < BATCH && i + 1 < point_count(transfer)) continue;
      transfer->simd->spread(&map, sources, count, field);
      count = 0;
    }
  }
}

vring_status vring_transfer_gather(const vring_transfer *transfer, const double *field, int vectors,
                                   vring_table *results, int column) {
  const int64_t own = transfer->points->count;
  TABLE(answers);
  TRY(vring_table_create_like(&answers, 3 * vectors, &transfer->arrived));
#pragma omp parallel num_threads(transfer->grid->team->threads)
  {
    const vring_node_map map = map_planes(transfer, 0, transfer->grid->planes);
#pragma omp for
    for (int64_t first = 0; first < point_count(transfer); first += BATCH) {
      const int size = (int)min64(BATCH, point_count(transfer) - first);
      const double *points[BATCH];
      double *out[BATCH];
      for (int n = 0; n < size; n++) {
        const int64_t i = transfer->order ? transfer->order[first + n] : first + n;
        points[n] = point_at(transfer, i);
        out[n] = i < own ? vring_row(results, i) + column : vring_row(&answers, i - own);
      }
      transfer->simd->gather(&map, points, size, field, vectors, out);
    }
  }

  TRY(vring_route_answer(&transfer->route, &answers, &answers));
  for (int64_t i = 0; i < answers.count; i++)
    for (int c = 0; c < answers.width; c++)
      vring_row(results, (int64_t)vring_row(&transfer->sent, i)[0])[column + c] += vring_row(&answers, i)[c];
  return VRING_OK;
}

void vring_transfer_free(vring_transfer *transfer) {
  vring_table_free(&transfer->sent);
  vring_table_free(&transfer->arrived);
  vring_route_free(&transfer->route);
  vring_scratch_free(&transfer->memory);
}
