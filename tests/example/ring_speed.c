/* Builds a case, steps it, and then asks for the velocity at the centre of the ring. */
#include <stdlib.h>
#include <vring/vring.h>

static void check(vring_status status) {
  if (status == VRING_OK) return;
  fprintf(stderr, "%s\n", vring_error_message());
  MPI_Abort(MPI_COMM_WORLD, (int)status);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  vring_case *input = NULL;
  check(
      vring_case_parse("elements = 'filaments'\n"
                       "kernel = {type = 'ball', delta = 0.1}\n"
                       "time = {step = 0.1, end = 1}\n"
                       "ring = [{radius = 1, circulation = 1, points = 64}]\n",
                       &input));
  check(vring_case_set(input, "ring.0.points=256"));

  vring_run *run = NULL;
  check(vring_run_create(MPI_COMM_WORLD, input, NULL, &run));
  while (vring_run_get_info(run).state == VRING_RUNNING) check(vring_run_step(run));

  const vring_run_info info = vring_run_get_info(run);
  double *positions = calloc(2 * (size_t)info.count + 1, sizeof(double[3]));
  if (!positions) return MPI_Abort(MPI_COMM_WORLD, 1);
  double *strengths = positions + 3 * info.count;
  check(vring_run_read(run, VRING_READ_POSITION, positions));
  check(vring_run_read(run, VRING_READ_STRENGTH, strengths));

  vring_velocity *velocity = NULL;
  const double centre[3] = {0, 0, positions[2]};
  double u[3];
  check(vring_velocity_create(MPI_COMM_WORLD, input, &velocity));
  check(vring_velocity_evaluate(velocity, info.count, positions, strengths, 1, centre, u));
  if (info.first == 0 && info.count > 0)
    printf("ring speed %.3f, speed at the centre %.3f\n", centre[2] / info.time, u[2]);

  free(positions);
  vring_velocity_free(velocity);
  vring_run_free(run);
  vring_case_free(input);
  return MPI_Finalize();
}
