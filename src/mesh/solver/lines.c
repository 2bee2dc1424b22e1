#include "mesh/solver/lines.h"

#include "parallel/threads.h"

vring_status vring_node_places_create(const vring_grid *grid, const double shift[3], vring_scratch *memory,
                                      vring_node_places *places) {
  for (int d = 0; d < 3; d++) {
    places->position[d] = NEW(memory, double, grid->own[d].count + VRING_LINE_PADDING);
    places->share[d] = NEW(memory, double, grid->own[d].count + VRING_LINE_PADDING);
    TRY(vring_scratch_status(memory));
    for (int i = 0; i < grid->own[d].count; i++) {
      places->position[d][i] = (double)(vring_grid_first(grid, d) + i) * grid->shape.spacing + shift[d];
      places->share[d][i] = vring_shape_share(&grid->shape, d, grid->own[d].begin + i);
    }
  }
  return VRING_OK;
}

enum { LINES_IN_CHUNK = 64 };

typedef struct {
  vring_line_loop loop;
  vring_line_body *body;
  const void *context;
  double *results, *extended; /* of each chunk, and of each thread */
} job;

static void visit_lines(const void *context, vring_chunk chunk) {
  const job *work = context;
  const vring_line_loop *loop = &work->loop;
  const vring_node_places *places = loop->places;
  vring_line_visit line = {
      .nodes = {.z = places->position[2], .share = places->share[2], .count = vring_line_pitch(loop->grid)}};
  line.sums = work->results + chunk.begin / LINES_IN_CHUNK * (loop->sum_count + loop->maximum_count);
  line.maxima = line.sums + loop->sum_count;
  vring_copy_row(line.maxima, loop->maxima, loop->maximum_count);
  line.extended = work->extended + (int64_t)chunk.thread * vring_extended_pitch(loop->grid);
  for (int64_t n = chunk.begin; n < chunk.end; n++) {
    line.x = n / loop->grid->own[1].count;
    line.y = n % loop->grid->own[1].count;
    line.position[0] = places->position[0][line.x];
    line.position[1] = places->position[1][line.y];
    line.share = places->share[0][line.x] * places->share[1][line.y];
    vring_node_lines(loop->strength, line.x, line.y, line.nodes.strength);
    work->body(work->context, &line);
  }
}

vring_status vring_for_lines(vring_line_loop loop, vring_line_body *body, const void *context) {
  const vring_grid *grid = loop.grid;
  const int64_t lines = (int64_t)grid->own[0].count * grid->own[1].count;
  const int64_t chunks = (lines + LINES_IN_CHUNK - 1) / LINES_IN_CHUNK;
  const int width = loop.sum_count + loop.maximum_count;
  SCRATCH(scratch);
  vring_node_places on_lattice;
  if (!loop.places) TRY(vring_node_places_create(grid, (double[3]){0}, &scratch, &on_lattice));
  if (!loop.places) loop.places = &on_lattice;
  const job work = {loop, body, context, NEW(&scratch, double, chunks *width),
                    NEW(&scratch, double, (int64_t)grid->comm->threads *vring_extended_pitch(grid))};
  TRY(vring_scratch_status(&scratch));
  vring_for_chunks(grid->comm->threads, 0, lines, LINES_IN_CHUNK, visit_lines, &work);

  for (const double *results = work.results; results < work.results + chunks * width; results += width) {
    for (int i = 0; i < loop.sum_count; i++) loop.sums[i] += results[i];
    for (int i = 0; i < loop.maximum_count; i++) vring_raise(&loop.maxima[i], results[loop.sum_count + i]);
  }
  return VRING_OK;
}
