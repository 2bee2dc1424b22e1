#include "mesh/transfer/transfer.h"

#include <string.h>

#include "mesh/grid/ghosts.h"
#include "parallel/threads.h"

enum { BATCH = 256, SOURCE_WIDTH = 6 };

typedef struct {
  int32_t point, reversed_axes;
} sent_copy;

static const double *point_at(const vring_transfer *transfer, int64_t i) {
  return i < transfer->points->count ? vring_row(transfer->points, i)
                                     : vring_row(&transfer->arrived, i - transfer->points->count);
}

static int reach_of(const vring_transfer *transfer) { return transfer->lattice.interpolation.width / 2; }

/* A point of the block lies at or above its first node, so a stencil reaches one node less below. */
static vring_ghost_depth depth_of(const vring_transfer *transfer) {
  return (vring_ghost_depth){.below = reach_of(transfer) - 1, .above = reach_of(transfer)};
}

/* The node of the lattice below a point, within a period. */
static int64_t cell_of(const vring_transfer *transfer, int d, const double *point) {
  double past = 0;
  return vring_lattice_locate(&transfer->lattice, d, point[d], &past) + reach_of(transfer) - 1;
}

/* Points within these are surely in the block. */
static vring_bounds inner_bounds(const vring_grid *grid) {
  const double doubt = 0.01; /* of a spacing */
  vring_bounds bounds = VRING_NO_BOUNDS;
  for (int d = 0; d < 3 && !grid->is_idle; d++) {
    const bool is_whole_period = grid->shape.domain.axis[d].period > 0 && grid->parts[d] == 1;
    const double first = (double)vring_grid_first(grid, d);
    bounds.low[d] = (is_whole_period ? -1e15 : first) * grid->shape.spacing;
    bounds.high[d] = (is_whole_period ? 1e15 : first + grid->own[d].count - doubt) * grid->shape.spacing;
  }
  return bounds;
}

static vring_status check_place(const vring_transfer *transfer, const double *point) {
  const vring_grid_shape *shape = &transfer->grid->shape;
  for (int d = 0; d < 3; d++) {
    const int64_t node =
        fabs(point[d]) < 1e15 * shape->spacing ? cell_of(transfer, d, point) - shape->first[d] : -1;
    if (node < 0 || node >= shape->nodes[d])
      return FAIL(
          "a point is not finite, or too far from the origin for the grid. The likely cause is a time step "
          "that is too large");
  }
  return VRING_OK;
}

/* A copy's row ends with the rank that gets it. */
static vring_status place_doubtful_point(vring_transfer *transfer, int32_t i, vring_table *copies) {
  const vring_grid *grid = transfer->grid;
  const int width = copies->width - 1;
  double copy[SOURCE_WIDTH + 1];
  vring_copy_row(copy, vring_row(transfer->points, i), width);
  const bool is_in_front = vring_domain_holds(&grid->shape.domain, copy);
  const unsigned reversed = is_in_front ? 0 : vring_domain_fold(&grid->shape.domain, copy);
  TRY(check_place(transfer, copy));

  const int owner = vring_grid_owner(grid, cell_of(transfer, 0, copy), cell_of(transfer, 1, copy));
  if (owner == grid->comm->rank && is_in_front) {
    transfer->order[transfer->count++] = i;
    return VRING_OK;
  }
  if (width == SOURCE_WIDTH) vring_reflect_vector(transfer->spread.symmetry, reversed, copy + 3);
  copy[width] = owner;
  vring_table_append(copies, copy);
  vring_table_append(&transfer->sent, &(sent_copy){.point = i, .reversed_axes = (int32_t)reversed});
  return VRING_OK;
}

static vring_status send_copies(vring_transfer *transfer, const vring_table *copies) {
  SCRATCH(scratch);
  TABLE(rows);
  int *owners = NEW(&scratch, int, copies->count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_table_extract(copies, vring_column_of("point", copies->width - 1), &rows));
  for (int64_t i = 0; i < copies->count; i++) owners[i] = (int)vring_row(copies, i)[rows.width];
  return vring_route_send(transfer->grid->comm, owners, &rows, &transfer->route, &transfer->arrived);
}

static vring_status share_out(vring_transfer *transfer) {
  const vring_table *points = transfer->points;
  const vring_bounds inner = inner_bounds(transfer->grid);
  TABLE(copies);
  SCRATCH(scratch);
  copies.width = (transfer->spread.components > 0 ? SOURCE_WIDTH : 3) + 1;
  transfer->sent.width = WIDTH_OF(sent_copy);
  transfer->order = NEW_UNSET(&scratch, int32_t, points->count);
  TRY(vring_scratch_status(&scratch));

  vring_status status = VRING_OK;
  for (int32_t i = 0; i < points->count && status == VRING_OK; i++) {
    if (vring_bounds_contain(&inner, vring_row(points, i))) {
      transfer->order[transfer->count++] = i;
    } else {
      status = place_doubtful_point(transfer, i, &copies);
    }
  }
  TRY(vring_defer(transfer->grid->comm, status)); /* the points that are left get no results */
  TRY(vring_table_status(&copies));
  TRY(vring_table_status(&transfer->sent));
  TRY(send_copies(transfer, &copies));

  const int32_t *own = transfer->order;
  transfer->order = NEW_UNSET(&transfer->memory, int32_t, transfer->count + transfer->arrived.count);
  TRY(vring_scratch_status(&transfer->memory));
  memcpy(transfer->order, own, (size_t)transfer->count * sizeof *own);
  for (int64_t i = 0; i < transfer->arrived.count; i++)
    transfer->order[transfer->count++] = (int32_t)(points->count + i);
  return VRING_OK;
}

/* Points that follow each other then touch the same nodes, which are in cache. A point outside the block by
 * whole periods goes to a bin at its edge, which only costs time. */
static vring_status order_by_bins(vring_transfer *transfer) {
  enum { BIN_SIDE = 8 };
  const vring_grid *grid = transfer->grid;
  const double scale = 1 / (BIN_SIDE * grid->shape.spacing);
  int across[3];
  double first[3];
  for (int d = 0; d < 3; d++) {
    across[d] = grid->own[d].count / BIN_SIDE + 1;
    first[d] = (double)vring_grid_first(grid, d) / BIN_SIDE;
  }
  const int64_t bins = (int64_t)across[0] * across[1] * across[2];
  SCRATCH(scratch);
  int32_t *start = NEW(&scratch, int32_t, bins + 1);
  int32_t *bin_of = NEW_UNSET(&scratch, int32_t, transfer->count);
  int32_t *order = NEW_UNSET(&transfer->memory, int32_t, transfer->count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(&transfer->memory));

  for (int64_t n = 0; n < transfer->count; n++) {
    const double *point = point_at(transfer, transfer->order[n]);
    int32_t bin = 0;
    for (int d = 0; d < 3; d++) {
      const double place = point[d] * scale - first[d];
      bin = bin * across[d] + (place < 0 ? 0 : place < across[d] ? (int)place : across[d] - 1);
    }
    bin_of[n] = bin;
    start[bin + 1]++;
  }
  for (int64_t b = 0; b < bins; b++) start[b + 1] += start[b];
  for (int64_t n = 0; n < transfer->count; n++) order[start[bin_of[n]]++] = transfer->order[n];
  transfer->order = order;
  return VRING_OK;
}

static int64_t map_length(const vring_grid *grid) {
  return grid->own[0].count + grid->own[1].count + grid->own[2].count + 3 * (2 * grid->ghosts + 1);
}

/* The vector loops take rows that start with a position and three numbers. */
static vring_status pack_points(vring_transfer *transfer) {
  const vring_column spread = transfer->spread;
  if (spread.components == 0 || (spread.first == 3 && spread.components == 3)) return VRING_OK;
  TRY(vring_table_create_like(&transfer->packed, SOURCE_WIDTH, transfer->points));
  for (int64_t i = 0; i < transfer->points->count; i++) {
    const double *point = vring_row(transfer->points, i);
    vring_copy_row(vring_row(&transfer->packed, i), point, 3);
    vring_copy_row(vring_row(&transfer->packed, i) + 3, point + spread.first, spread.components);
  }
  transfer->points = &transfer->packed;
  return VRING_OK;
}

vring_status vring_transfer_create(const vring_grid *grid, const vring_simd *simd,
                                   vring_interpolation_kernel interpolation, const vring_table *points,
                                   vring_column spread, vring_transfer *transfer) {
  vring_transfer_free(transfer);
  *transfer =
      (vring_transfer){.grid = grid,
                       .simd = simd,
                       .lattice = vring_lattice_of(&grid->shape.domain, grid->shape.spacing, interpolation),
                       .points = points,
                       .spread = spread};
  TRY(pack_points(transfer));
  transfer->offsets = NEW(&transfer->memory, int64_t, map_length(grid) * grid->comm->threads);
  TRY(vring_scratch_status(&transfer->memory));
  TRY(share_out(transfer));
  /* The narrow stencils serve particles, which rezoning keeps in order. */
  return interpolation.shape == VRING_INTERPOLATION_SEMICIRCLE ? order_by_bins(transfer) : VRING_OK;
}

vring_status vring_transfer_renew(vring_transfer *transfer, vring_symmetry symmetry) {
  const vring_column column = {
      .name = transfer->spread.name, .first = 3, .components = 3, .symmetry = symmetry};
  TABLE(values);
  TABLE(arrived);
  TRY(vring_table_create_unset(&values, 3, transfer->sent.count));
  for (int64_t i = 0; i < values.count; i++) {
    sent_copy copy;
    memcpy(&copy, vring_row(&transfer->sent, i), sizeof copy);
    vring_copy_row(vring_row(&values, i), vring_row(transfer->points, copy.point) + column.first, 3);
    vring_reflect_vector(symmetry, (unsigned)copy.reversed_axes, vring_row(&values, i));
  }
  TRY(vring_route_repeat(&transfer->route, &values, &arrived));
  vring_table_insert(&transfer->arrived, column, &arrived);
  transfer->spread = column;
  return VRING_OK;
}

/* Places count from the first ghost. Along x it has only some planes, and counts those from there too. Along
 * a flat axis it has one node. */
static vring_node_map map_planes(const vring_transfer *transfer, vring_index_range planes, int thread) {
  const vring_grid *grid = transfer->grid;
  vring_node_map map = {.lattice = transfer->lattice, .quantum = transfer->quantum};
  int64_t *offset = transfer->offsets + thread * map_length(grid);
  for (int d = 0; d < 3; d++) {
    map.first[d] = vring_grid_first(grid, d) - grid->ghosts;
    map.offset[d] = offset;
    for (int i = 0; i < grid->own[d].count + 2 * grid->ghosts; i++) {
      const bool is_absent = d == 0 ? i < planes.begin || i >= planes.begin + planes.count
                                    : grid->shape.domain.axis[d].is_flat && i != grid->ghosts;
      *offset++ = is_absent ? VRING_ABSENT_NODE : i * grid->stride[d];
    }
    /* Round-off may move a point onto the node past the block. Its stencil then ends with a weight of 0. */
    *offset = offset[-1];
    offset++;
  }
  return map;
}

static int planes_with_ghosts(const vring_grid *grid) { return grid->own[0].count + 2 * grid->ghosts; }

static double *first_ghost(const vring_grid *grid, const vring_grid_field *field) {
  return vring_grid_line(grid, field, -grid->ghosts, -grid->ghosts) -
         grid->ghosts * grid->stride[2] * field->vectors;
}

typedef struct {
  const vring_transfer *transfer;
  const vring_grid_field *field;
  vring_table *results, *answers;
  int column;
} job;

/* Each thread has planes of its own and visits the points in order, so a node's sum is always the same. */
static void spread_to_planes(const void *context, vring_chunk chunk) {
  const job *work = context;
  const vring_transfer *transfer = work->transfer;
  const vring_grid *grid = transfer->grid;
  const vring_index_range planes =
      vring_part_of(planes_with_ghosts(grid), grid->comm->threads, (int)chunk.begin);
  const vring_node_map map = map_planes(transfer, planes, chunk.thread);
  double *nodes = first_ghost(grid, work->field);
  memset(nodes + planes.begin * grid->stride[0], 0,
         (size_t)(planes.count * grid->stride[0]) * sizeof(double));

  const int64_t lowest = map.first[0] + planes.begin - reach_of(transfer);
  const int64_t highest = map.first[0] + planes.begin + planes.count + reach_of(transfer);
  const double *sources[BATCH];
  int count = 0;
  for (int64_t n = 0; n < transfer->count && planes.count > 0; n++) {
    sources[count] = point_at(transfer, transfer->order[n]);
    const int64_t cell = grid->comm->threads > 1 ? cell_of(transfer, 0, sources[count]) : lowest;
    count += cell >= lowest && cell < highest;
    if (count < BATCH && n + 1 < transfer->count) continue;
    transfer->simd->spread(&map, sources, count, nodes);
    count = 0;
  }
}

vring_status vring_transfer_spread(const vring_transfer *transfer, vring_grid_field *field) {
  const vring_grid *grid = transfer->grid;
  const int threads = grid->comm->threads;
  if (!grid->is_idle)
    vring_for_chunks(threads, 0, threads, 1, spread_to_planes, &(job){.transfer = transfer, .field = field});
  return vring_ghosts_fold(grid, field, depth_of(transfer));
}

static void gather_points(const void *context, vring_chunk chunk) {
  const job *work = context;
  const vring_transfer *transfer = work->transfer;
  const vring_grid *grid = transfer->grid;
  const vring_node_map map =
      map_planes(transfer, (vring_index_range){.count = planes_with_ghosts(grid)}, chunk.thread);
  const int64_t own = transfer->points->count;

  for (int64_t first = chunk.begin; first < chunk.end; first += BATCH) {
    const int size = (int)min64(BATCH, chunk.end - first);
    const double *points[BATCH];
    double *out[BATCH];
    for (int n = 0; n < size; n++) {
      const int64_t i = transfer->order[first + n];
      points[n] = point_at(transfer, i);
      out[n] = i < own ? vring_row(work->results, i) + work->column : vring_row(work->answers, i - own);
    }
    transfer->simd->gather(&map, points, size, first_ghost(grid, work->field), work->field->vectors, out);
  }
}

/* All components, from the number `column` of a row on. */
static vring_status gather(const vring_transfer *transfer, vring_grid_field *field, vring_table *results,
                           int column) {
  enum { GRAIN = 32 * BATCH };
  TABLE(answers);
  TRY(vring_table_create_unset(&answers, 3 * field->vectors, transfer->arrived.count));
  TRY(vring_ghosts_fill(transfer->grid, field, depth_of(transfer)));
  const job work = {
      .transfer = transfer, .field = field, .results = results, .answers = &answers, .column = column};
  vring_for_chunks(transfer->grid->comm->threads, 0, transfer->count, GRAIN, gather_points, &work);

  TRY(vring_route_answer(&transfer->route, &answers, &answers));
  for (int64_t i = 0; i < answers.count; i++) {
    sent_copy copy;
    memcpy(&copy, vring_row(&transfer->sent, i), sizeof copy);
    double *result = vring_row(results, copy.point) + column;
    vring_copy_row(result, vring_row(&answers, i), answers.width);
    for (ptrdiff_t v = 0; v < field->vectors; v++)
      vring_reflect_vector(field->symmetry[v], (unsigned)copy.reversed_axes, result + 3 * v);
  }
  return VRING_OK;
}

vring_status vring_transfer_gather(const vring_transfer *transfer, vring_grid_field *field,
                                   vring_table *results, vring_column column) {
  if (column.components == 3 * field->vectors) return gather(transfer, field, results, column.first);
  TABLE(all);
  TRY(vring_table_create(&all, 3 * field->vectors, transfer->points->count));
  TRY(gather(transfer, field, &all, 0));
  vring_table_insert(results, column, &all);
  return VRING_OK;
}

void vring_transfer_free(vring_transfer *transfer) {
  vring_table_free(&transfer->packed);
  vring_table_free(&transfer->sent);
  vring_table_free(&transfer->arrived);
  vring_route_free(&transfer->route);
  vring_scratch_free(&transfer->memory);
}
