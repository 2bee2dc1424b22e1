/* Times the velocity from the vorticity on a grid, and prints the best of a few solves as a line of JSON.
 *
 *   bench_poisson AXES N
 *
 * AXES has a letter for each axis: p if periodic, o if open, or its number of mirrors. */
#include <stdio.h>
#include <stdlib.h>

#include "kernels/simd/dispatch.h"
#include "mesh/mesh.h"
#include "parallel/comm_setup.h"

static vring_grid_shape shape_of(const char *axes, int n) {
  vring_grid_shape shape = {.spacing = 1};
  for (int d = 0; d < 3; d++) {
    shape.domain.axis[d] = (vring_axis){.period = axes[d] == 'p' ? n : 0,
                                        .mirrored = {axes[d] == '1' || axes[d] == '2', axes[d] == '2'},
                                        .mirror = {0, n}};
    shape.nodes[d] = axes[d] == '2' ? n + 1 : n;
  }
  return shape;
}

static void fill_with_noise(const vring_mesh *mesh) {
  const vring_grid *grid = &mesh->grid;
  for (int64_t x = 0; x < grid->own[0].count; x++)
    for (int64_t y = 0; y < grid->own[1].count; y++)
      for (int i = 0; i < grid->own[2].count * VRING_NODE_WIDTH; i++)
        vring_grid_line(grid, mesh->strength, x, y)[i] = drand48();
}

static vring_status measure(const char *axes, int n) {
  enum { REPEATS = 5 };
  RELEASED_BY(vring_comm_free) vring_comm comm;
  TRY(vring_comm_create(MPI_COMM_WORLD, &comm));
  const vring_grid_shape shape = shape_of(axes, n);
  const vring_grid grid = vring_grid_of(&comm, &shape, 4);
  const vring_simd *simd = NULL;
  TRY(vring_simd_choose(getenv("VRING_SIMD"), &simd));
  MESH(mesh);
  double setup = -MPI_Wtime();
  TRY(vring_agree(
      &comm, vring_mesh_create(&grid, NULL, simd, vring_interpolation_kernel_of(VRING_INTERPOLATION_M4_PRIME),
                               &mesh)));
  setup += MPI_Wtime();
  TRY(vring_agree(&comm, vring_mesh_add_strength(&mesh)));
  fill_with_noise(&mesh);

  double best = INFINITY;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    double seconds = -MPI_Wtime();
    MESH_FIELD(velocity);
    TRY(vring_mesh_solve(&mesh, mesh.strength, VRING_TO_VELOCITY, &velocity));
    seconds += MPI_Wtime();
    TRY(vring_max(&comm, &seconds, 1));
    best = fmin(best, seconds);
  }
  if (comm.rank == 0) printf("{\"seconds\": %g, \"setup_seconds\": %g}\n", best, setup);
  return VRING_OK;
}

int main(int argc, char **argv) {
  int threading = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  const long n = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
  const bool is_understood =
      n >= 16 && n <= VRING_LARGEST_GRID && strlen(argv[1]) == 3 && strspn(argv[1], "po12") == 3;
  const vring_status status =
      is_understood ? measure(argv[1], (int)n) : REFUSE("usage: bench_poisson AXES N");
  if (status != VRING_OK) (void)fprintf(stderr, "%s\n", vring_error_message());
  MPI_Finalize();
  return status != VRING_OK;
}
