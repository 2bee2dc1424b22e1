#include "run/failure.h"

#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

/* The library works on duplicates of MPI_COMM_WORLD, so these messages meet none of its own. */
enum { PATIENCE_SECONDS = 10, I_FAILED = 1 };

static bool completes_within(MPI_Request *request, double seconds) {
  const double end = MPI_Wtime() + seconds;
  int done = 0;
  while (MPI_Test(request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done && MPI_Wtime() < end)
    usleep(1000);
  return done;
}

/* It may quote a file in any encoding. */
static void print_message(void) {
  const char *message = vring_error_message();
  TEXT(valid);
  vring_text_add_decoded(&valid, "UTF-8", message, strlen(message));
  fprintf(stderr, "vring: error: %s\n", valid.failed ? message : vring_text_string(&valid));
}

/* Each failed rank tells all higher ones, so the lowest hears from none. */
static bool is_lowest_to_fail(int rank, int size, MPI_Request *pending) {
  for (int other = rank + 1; other < size; other++) {
    MPI_Request request = MPI_REQUEST_NULL;
    if (MPI_Isend(NULL, 0, MPI_BYTE, other, I_FAILED, MPI_COMM_WORLD, &request) == MPI_SUCCESS)
      MPI_Request_free(&request);
  }
  completes_within(pending, 2);
  int heard = 0;
  return MPI_Iprobe(MPI_ANY_SOURCE, I_FAILED, MPI_COMM_WORLD, &heard, MPI_STATUS_IGNORE) != MPI_SUCCESS ||
         !heard;
}

void report_failure(vring_status status) {
  int rank = 0;
  int size = 1;
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (MPI_Ibarrier(MPI_COMM_WORLD, &everyone) == MPI_SUCCESS &&
      completes_within(&everyone, PATIENCE_SECONDS)) {
    if (rank == 0) print_message();
    return;
  }
  if (is_lowest_to_fail(rank, size, &everyone))
    print_message();
  else
    sleep(PATIENCE_SECONDS);
  MPI_Abort(MPI_COMM_WORLD, (int)status);
}
