#include "velocity/mesh/transfer.h"

#include <omp.h>
#include <string.h>

/* In grid spacings, within a period of the grid. */
static inline double place_of(const vring_grid *grid, double x) {
  return (x >= 0 && x < grid->period ? x : wrap_into(x, grid->period)) / grid->spacing;
}

static inline int64_t wrap_node(const vring_grid *grid, int64_t node) { return node >= 0 && node < grid->n ? node : wrap_index(node, grid->n); }

static int64_t point_count(const vring_transfer *transfer) { return transfer->points->count + transfer->arrived.count; }

static const double *point_at(const vring_transfer *transfer, int64_t i) {
  return i < transfer->points->count ? vring_row(transfer->points, i) : vring_row(&transfer->arrived, i - transfer->points->count);
}

/* With only the planes from `begin` to `end`, counted from this rank's first. False if it touches none. */
static inline bool make_stencil(const vring_transfer *transfer, const double *position, int begin, int end, vring_stencil *stencil) {
  const vring_grid *grid = transfer->grid;
  const int64_t stride[3] = {grid->plane_size, (int64_t)grid->n * VRING_NODE_WIDTH, VRING_NODE_WIDTH};
  for (int d = 0; d < 3; d++) {
    const int64_t first = vring_window_weights(transfer->window, place_of(grid, position[d]), stencil->weight[d]);
    int count = 0;
    for (int k = 0; k < transfer->window.width; k++) {
      const int64_t node = wrap_node(grid, first + k) - (d == 0 ? grid->first_plane : 0);
      if (d == 0 && (node < begin || node >= end)) continue;
      if (d == 0) stencil->weight[0][count] = stencil->weight[0][k];
      stencil->offset[d][count++] = node * stride[d];
    }
    stencil->count[d] = count;
    if (count == 0) return false;
  }
  return true;
}

static vring_status send_copies(vring_transfer *transfer) {
  const vring_grid *grid = transfer->grid;
  vring_team *team = grid->team;
  const vring_table *points = transfer->points;
  transfer->sent.width = 2;
  for (int64_t i = 0; i < points->count && team->size > 1; i++) {
    const int64_t first = vring_window_first(transfer->window, place_of(grid, vring_row(points, i)[0]));
    for (int k = 0; k < transfer->window.width; k++) {
      const int owner = grid->owner[wrap_node(grid, first + k)];
      bool fresh = owner != team->rank;
      for (int before = 0; before < k && fresh; before++) fresh = grid->owner[wrap_node(grid, first + before)] != owner;
      if (fresh) vring_table_append(&transfer->sent, (double[]){(double)i, owner});
    }
  }
  TRY(vring_table_commit(team, &transfer->sent));
  SCRATCH(scratch);
  TABLE(copies);
  int *owners = NEW(&scratch, int, transfer->sent.count);
  TRY(vring_scratch_agree(team, &scratch));
  TRY(vring_table_create(team, &copies, points->width, transfer->sent.count));
  for (int64_t i = 0; i < copies.count; i++) {
    memcpy(vring_row(&copies, i), vring_row(points, (int64_t)vring_row(&transfer->sent, i)[0]), (size_t)points->width * sizeof(double));
    owners[i] = (int)vring_row(&transfer->sent, i)[1];
  }
  TRY(vring_route_create(team, owners, copies.count, &transfer->route));
  return vring_route_send(team, &transfer->route, &copies, &transfer->arrived);
}

static int64_t bin_of(const vring_transfer *transfer, int64_t across, int64_t i) {
  int64_t bin = 0;
  for (int d = 0; d < 3; d++) bin = bin * across + (int64_t)(place_of(transfer->grid, point_at(transfer, i)[d]) * (double)across) / (transfer->grid->n + 1);
  return bin;
}

/* Points that follow each other then touch the same nodes, which are in cache. */
static vring_status order_by_bins(vring_transfer *transfer) {
  const int64_t count = point_count(transfer), across = min64(transfer->grid->n / 8, (int64_t)cbrt((double)count)) + 1, bins = across * across * across;
  int64_t *start = NEW(&transfer->memory, int64_t, bins + 1);
  transfer->order = NEW(&transfer->memory, int32_t, count);
  TRY(vring_scratch_agree(transfer->grid->team, &transfer->memory));
  for (int64_t i = 0; i < count; i++) start[bin_of(transfer, across, i) + 1]++;
  for (int64_t b = 0; b < bins; b++) start[b + 1] += start[b];
  for (int64_t i = 0; i < count; i++) transfer->order[start[bin_of(transfer, across, i)]++] = (int32_t)i;
  return VRING_OK;
}

vring_status vring_transfer_create(const vring_grid *grid, const vring_simd *simd, vring_window window, const vring_table *points, vring_transfer *transfer) {
  vring_transfer_free(transfer);
  *transfer = (vring_transfer){.grid = grid, .simd = simd, .window = window, .points = points};
  TRY(send_copies(transfer));
  /* The narrow windows serve particles, which rezoning keeps in order. */
  return window.shape == VRING_WINDOW_SEMICIRCLE ? order_by_bins(transfer) : VRING_OK;
}

/* Each thread has planes of its own and visits the points in order, so a node's sum is always the same. */
void vring_transfer_spread(const vring_transfer *transfer, double *field) {
  const vring_grid *grid = transfer->grid;
#pragma omp parallel num_threads(grid->team->threads)
  {
    const int begin = grid->planes * omp_get_thread_num() / omp_get_num_threads(), end = grid->planes * (omp_get_thread_num() + 1) / omp_get_num_threads();
    memset(field + begin * grid->plane_size, 0, (size_t)((end - begin) * grid->plane_size) * sizeof(double));
    for (int64_t i = 0; i < point_count(transfer) && begin < end; i++) {
      const double *source = point_at(transfer, transfer->order ? transfer->order[i] : i);
      vring_stencil stencil;
      if (make_stencil(transfer, source, begin, end, &stencil)) transfer->simd->spread(&stencil, (double[]){source[3], source[4], source[5], 0}, field);
    }
  }
}

vring_status vring_transfer_gather(const vring_transfer *transfer, const double *const *fields, int count, vring_table *results, int column) {
  vring_team *team = transfer->grid->team;
  const int64_t own = transfer->points->count;
  TABLE(answers);
  TRY(vring_table_create(team, &answers, 3 * count, transfer->arrived.count));
#pragma omp parallel for num_threads(team->threads)
  for (int64_t n = 0; n < point_count(transfer); n++) {
    const int64_t i = transfer->order ? transfer->order[n] : n;
    vring_stencil stencil;
    if (!make_stencil(transfer, point_at(transfer, i), 0, transfer->grid->planes, &stencil)) continue;
    double *out = i < own ? vring_row(results, i) + column : vring_row(&answers, i - own);
    for (int f = 0; f < count; f++) {
      double value[VRING_NODE_WIDTH];
      transfer->simd->gather(&stencil, fields[f], value);
      for (int c = 0; c < 3; c++) out[3 * f + c] += value[c];
    }
  }
  TRY(vring_route_answer(team, &transfer->route, &answers, &answers));
  for (int64_t i = 0; i < answers.count; i++)
    for (int c = 0; c < answers.width; c++) vring_row(results, (int64_t)vring_row(&transfer->sent, i)[0])[column + c] += vring_row(&answers, i)[c];
  return VRING_OK;
}

void vring_transfer_free(vring_transfer *transfer) {
  vring_table_free(&transfer->sent);
  vring_table_free(&transfer->arrived);
  vring_route_free(&transfer->route);
  vring_scratch_free(&transfer->memory);
}
