#include "mesh/subgrid.h"

#include "mesh/ghosts.h"
#include "parallel/threads.h"

enum { STENCIL_REACH = 2 }; /* of the Laplacian of F */

typedef struct {
  const vring_mesh *mesh;
  double cell;
  double rate;            /* nu_t / h^2, over the length of F strength */
  double duration;
  double *plane_energies; /* for the dissipation */
} damping;

static damping damping_of(const vring_mesh *mesh, double coefficient) {
  const vring_grid_shape *shape = &mesh->grid.shape;
  const double cell = pow(shape->spacing, vring_shape_is_flat(shape) ? 2 : 3);
  return (damping){.mesh = mesh, .cell = cell, .rate = coefficient / cell};
}

/* Sets F strength at a node, and returns its length. */
static inline double keep_small_scales(const int64_t stride[3], const double *restrict node, double *restrict small) {
  for (int c = 0; c < VRING_NODE_WIDTH; c++) {
    double around = 0;
    for (int d = 0; d < 3; d++) around += node[c + stride[d]] + node[c - stride[d]];
    small[c] = node[c] / 2 - around / 12;
  }
  return norm3(small);
}

/* result = nu_t dt / h^2 F strength, in the block and the ghosts that the second pass reads. The shortest wave
 * then falls by 12 nu_t dt / h^2, which is kept below 1. */
static void weigh_planes(const void *context, vring_chunk chunk) {
  const damping *work = context;
  const vring_grid *grid = &work->mesh->grid;
  const int beyond_y = vring_shape_is_flat(&grid->shape) ? 0 : STENCIL_REACH;
  const double gain = work->rate * work->duration;
  for (int64_t x = chunk.begin; x < chunk.end; x++) {
    for (int64_t y = -beyond_y; y < grid->own[1].count + beyond_y; y++) {
      const double *strengths = vring_grid_line(grid, &work->mesh->strength, x, y);
      double *results = vring_grid_line(grid, &work->mesh->result, x, y);
      for (int64_t z = -STENCIL_REACH; z < grid->own[2].count + STENCIL_REACH; z++) {
        double small[VRING_NODE_WIDTH];
        const double wanted = gain * keep_small_scales(grid->stride, strengths + z * VRING_NODE_WIDTH, small);
        const double weight = wanted < 1.0 / 12 ? wanted : 1.0 / 12;
        for (int c = 0; c < VRING_NODE_WIDTH; c++) results[z * VRING_NODE_WIDTH + c] = weight * small[c];
      }
    }
  }
}

/* strength -= (h^2 Laplacian)^2 result / 12, by a stencil of 25 nodes. */
static void damp_planes(const void *context, vring_chunk chunk) {
  const damping *work = context;
  const vring_grid *grid = &work->mesh->grid;
  const int64_t stride[3] = {grid->stride[0], grid->stride[1], VRING_NODE_WIDTH};
  for (int64_t x = chunk.begin; x < chunk.end; x++) {
    for (int64_t y = 0; y < grid->own[1].count; y++) {
      const double *restrict line = vring_grid_line(grid, &work->mesh->result, x, y);
      double *restrict strengths = vring_grid_line(grid, &work->mesh->strength, x, y);
#pragma omp simd
      for (int64_t i = 0; i < (int64_t)grid->own[2].count * VRING_NODE_WIDTH; i++) {
        double sum = 42 * line[i];
        for (int d = 0; d < 3; d++) {
          const int64_t one = stride[d];
          const int64_t other = stride[(d + 1) % 3];
          sum += line[i + 2 * one] + line[i - 2 * one] - 12 * (line[i + one] + line[i - one]) +
                 2 * (line[i + one + other] + line[i + one - other] + line[i - one + other] + line[i - one - other]);
        }
        strengths[i] -= sum / 12;
      }
    }
  }
}

vring_status vring_subgrid_apply(vring_mesh *mesh, double coefficient, double duration) {
  const vring_grid *grid = &mesh->grid;
  damping work = damping_of(mesh, coefficient);
  work.duration = duration;
  TRY(vring_ghosts_fill(grid, &mesh->strength, STENCIL_REACH + 1));
  if (grid->is_idle) return VRING_OK;
  vring_for_chunks(grid->team->threads, -STENCIL_REACH, grid->own[0].count + STENCIL_REACH, 1, weigh_planes, &work);
  vring_for_chunks(grid->team->threads, 0, grid->own[0].count, 1, damp_planes, &work);
  return VRING_OK;
}

static void sum_planes(const void *context, vring_chunk chunk) {
  const damping *work = context;
  const vring_grid *grid = &work->mesh->grid;
  for (int64_t x = chunk.begin; x < chunk.end; x++) {
    for (int64_t y = 0; y < grid->own[1].count; y++) {
      const double *strengths = vring_grid_line(grid, &work->mesh->strength, x, y);
      for (int64_t z = 0; z < grid->own[2].count; z++) {
        const int64_t index[3] = {x, y, z};
        double position[3];
        double small[VRING_NODE_WIDTH];
        for (int d = 0; d < 3; d++) position[d] = (double)(vring_grid_first(grid, d) + index[d]) * grid->shape.spacing;
        const double size = keep_small_scales(grid->stride, strengths + z * VRING_NODE_WIDTH, small);
        work->plane_energies[x] += vring_domain_share(&grid->shape.domain, position) * size * size * size;
      }
    }
  }
}

vring_status vring_subgrid_dissipation(vring_mesh *mesh, double coefficient, double *dissipation) {
  const vring_grid *grid = &mesh->grid;
  SCRATCH(scratch);
  damping work = damping_of(mesh, coefficient);
  work.plane_energies = NEW(&scratch, double, grid->own[0].count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_ghosts_fill(grid, &mesh->strength, 1));
  vring_for_chunks(grid->team->threads, 0, grid->own[0].count, 1, sum_planes, &work);

  *dissipation = 0;
  for (int x = 0; x < grid->own[0].count; x++)
    *dissipation += work.rate * square(grid->shape.spacing) / work.cell * work.plane_energies[x];
  return vring_sum(grid->team, dissipation, 1);
}
