/* Times one kind of sum, verifies it, and prints a line of JSON with the yardstick from the same run.
 *
 *   bench_sum SHAPE COUNT QUANTITY REPEATS KEY=VALUE...
 *
 * SHAPE is from shape_points.h or a snapshot's path, QUANTITY is velocity, potential, gradient or vorticity,
 * and the keys are an input's. With 0 repeats it only verifies. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "elements/filaments/datasets.h"
#include "input/read_settings.h"
#include "input/rules.h"
#include "parallel/comm_setup.h"
#include "parallel/memory_limit.h"
#include "shapes.h"
#include "yardstick.h"

enum { SAMPLE = 1000 };

static vring_status read_settings(int count, char **assignments, vring_settings *settings) {
  vring_case *input = NULL;
  vring_status status = vring_case_parse("", &input);
  for (int i = 0; i < count && status == VRING_OK; i++) status = vring_case_set(input, assignments[i]);
  if (status == VRING_OK) status = vring_settings_read(input, false, settings);
  vring_case_free(input);
  return status == VRING_OK ? vring_rules_for_field(settings, "ball") : status;
}

static vring_status from_snapshot(vring_comm *comm, const char *path, vring_space space,
                                  vring_table *sources) {
  H5_FILE(file);
  TRY(vring_h5_open(comm, path, &file));
  if (space != VRING_SPACE_3D) return vring_sources_read(&file, 2, 1, sources);
  TABLE(nodes);
  vring_links links;
  TRY(vring_filaments_read(&file, &nodes));
  TRY(vring_links_create(comm, &nodes, &links));
  return vring_segment_sources(comm, &nodes, &links, sources);
}

/* Against the ring pass at a sample of the targets; in a periodic box, against a mesh at 1e-11. */
static vring_status relative_error(vring_field *field, vring_quantity quantity, const vring_table *sources,
                                   const vring_table *targets, const vring_table *results, double *error) {
  vring_field_settings exact = field->settings;
  exact.method = vring_field_obstacle(&exact, VRING_METHOD_DIRECT) ? VRING_METHOD_MESH : VRING_METHOD_DIRECT;
  exact.tolerance = 1e-11;
  exact.device = VRING_DEVICE_CPU;
  FIELD(reference);
  TRY(vring_field_create(field->comm, &exact, &reference));
  return vring_field_sample_error(&reference, quantity, sources, targets, results, SAMPLE, error);
}

static vring_status time_sums(vring_field *field, vring_quantity quantity, const vring_table *sources,
                              const vring_table *targets, int repeats, vring_table *results,
                              double seconds[2]) {
  for (int r = 0; r <= repeats; r++) {
    TRY_MPI(MPI_Barrier(field->comm->mpi));
    double elapsed = -now();
    TRY(vring_field_evaluate(field, quantity, sources, targets, results));
    elapsed += now();
    TRY(vring_max(field->comm, &elapsed, 1));
    if (r == 0) seconds[0] = seconds[1] = elapsed;
    seconds[1] = fmin(seconds[1], elapsed);
  }
  return VRING_OK;
}

/* The sums' best time counts, so the yardstick's best does too, from before and after them. */
static void improve(yardstick *unit) {
  const yardstick found = measure_yardstick();
  *unit = (yardstick){fmax(unit->plain_pairs, found.plain_pairs), fmax(unit->peak_slots, found.peak_slots)};
}

static vring_status measure(vring_comm *comm, int argc, char **argv) {
  static const char *const quantities[] = {"velocity", "potential", "gradient", "vorticity"};
  int quantity = 0;
  while (argc > 5 && quantity < LENGTH(quantities) && strcmp(argv[3], quantities[quantity]) != 0) quantity++;
  if (argc < 6 || quantity == LENGTH(quantities))
    return REFUSE("usage: bench_sum SHAPE COUNT QUANTITY REPEATS KEY=VALUE...");
  const int repeats = (int)strtol(argv[4], NULL, 10);
  RELEASED_BY(vring_settings_free) vring_settings settings = {0};
  FIELD(field);
  TABLE(sources);
  TABLE(targets);
  TABLE(results);
  TRY(read_settings(argc - 5, argv + 5, &settings));
  yardstick unit = {0};
  if (repeats > 0) improve(&unit);
  double seconds[2] = {0}, error = 0, most[2] = {-vring_peak_memory()};
  TRY(vring_field_create(comm, &settings.field, &field));
  if (!field.simd->find(&field.kernel, quantity)) return REFUSE("this kernel has no %s", argv[3]);
  TRY(strstr(argv[1], ".h5")
          ? from_snapshot(comm, argv[1], settings.space, &sources)
          : make_shape(comm, argv[1], settings.space, (int64_t)strtod(argv[2], NULL), &sources));
  TRY(vring_table_extract(&sources, vring_position_column(settings.dimension), &targets));
  TRY(time_sums(&field, quantity, &sources, &targets, repeats, &results, seconds));
  if (repeats > 0) improve(&unit);
  most[0] += vring_peak_memory();
  most[1] = comm->bytes_sent / (repeats + 1);
  const double pair_seconds = comm->pair_seconds / (repeats + 1);
  TRY(vring_max(comm, most, 2));
  TRY(relative_error(&field, quantity, &sources, &targets, &results, &error));
  if (comm->rank == 0)
    printf(
        "{\"count\": %lld, \"seconds\": %g, \"first_seconds\": %g, \"pair_seconds\": %g, \"error\": %g, "
        "\"memory\": %g, \"bytes_sent\": %g, "
        "\"simd\": \"%s\", \"plain_pairs\": %g, \"peak_slots\": %g}\n",
        (long long)sources.total, seconds[1], seconds[0], pair_seconds, error, most[0], most[1],
        field.simd->name, unit.plain_pairs, unit.peak_slots);
  return VRING_OK;
}

int main(int argc, char **argv) {
  int threading = 0;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS) return VRING_FAILED;
  vring_comm comm;
  vring_status status = vring_comm_create(MPI_COMM_WORLD, &comm);
  if (status == VRING_OK) status = measure(&comm, argc, argv);
  if (status != VRING_OK && comm.rank == 0) fprintf(stderr, "bench_sum: %s\n", vring_error_message());
  vring_comm_free(&comm);
  MPI_Finalize();
  return (int)status;
}
