#include "parallel/fourier.h"

#include <complex.h>
#include <fftw3-mpi.h>

#include "base/maths.h"
#include "parallel/route.h"

/* Element m of the convolution stands at (m mod rows, m mod columns). */
typedef struct {
  ptrdiff_t rows, columns, block, own_rows, first_row, size;
  double complex *data, *chirp;
  fftw_plan forward, backward;
  vring_scratch memory;
} convolution;

static void free_convolution(convolution *work) {
  if (work->forward) fftw_destroy_plan(work->forward);
  if (work->backward) fftw_destroy_plan(work->backward);
  vring_scratch_free(&work->memory);
}

/* A power of 2 by 5 times a power of 3, near square. */
static vring_status plan(const vring_team *team, int64_t least, convolution *work) {
  for (work->columns = 5; 3 * work->columns * work->columns < least;) work->columns *= 3;
  for (work->rows = 2; work->rows * work->columns < least;) work->rows *= 2;
  work->block = (work->rows + team->size - 1) / team->size;
  fftw_mpi_init();
  const ptrdiff_t shape[2] = {work->rows, work->columns};
  ptrdiff_t own_columns = 0;
  ptrdiff_t first_column = 0;
  work->size = fftw_mpi_local_size_transposed(2, shape, team->comm, &work->own_rows, &work->first_row,
                                              &own_columns, &first_column);
  work->data = NEW(&work->memory, double complex, work->size);
  work->chirp = NEW(&work->memory, double complex, work->size);
  TRY(vring_scratch_agree(team, &work->memory));
  work->forward = fftw_mpi_plan_dft(2, shape, work->data, work->data, team->comm, FFTW_FORWARD,
                                    FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_OUT);
  work->backward = fftw_mpi_plan_dft(2, shape, work->data, work->data, team->comm, FFTW_BACKWARD,
                                     FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_IN);
  return vring_agree(team, work->forward && work->backward
                               ? VRING_OK
                               : FAIL("FFTW cannot plan a transform of length %lld", (long long)least));
}

/* exp(sign pi i j^2 / N), with the angle reduced exactly. */
static double complex chirp_at(int sign, int64_t j, int64_t length) {
  __extension__ const int64_t turns = (int64_t)((__int128)j * j % (2 * (__int128)length));
  return cexp(I * (sign * M_PI * (double)(turns > length ? turns - 2 * length : turns) / (double)length));
}

static double complex *element(const convolution *work, double complex *array, int64_t m) {
  return array + (m % work->rows - work->first_row) * work->columns + m % work->columns;
}

static void convolve(const convolution *work, int sign, int64_t length) {
  const int64_t size = work->rows * work->columns;
  for (int64_t row = work->first_row; row < work->first_row + work->own_rows; row++)
    for (int64_t m = row; m < size; m += work->rows)
      if (min64(m, size - m) < length)
        *element(work, work->chirp, m) = chirp_at(-sign, min64(m, size - m), length) / (double)size;
  fftw_mpi_execute_dft(work->forward, work->chirp, work->chirp);
  fftw_execute(work->forward);
  for (ptrdiff_t i = 0; i < work->size; i++) work->data[i] *= work->chirp[i];
  fftw_execute(work->backward);
}

vring_status vring_fourier(vring_team *team, int sign, vring_table *sequence) {
  const int64_t length = sequence->total;
  const int64_t first = sequence->first;
  RELEASED_BY(free_convolution) convolution work = {0};
  int *owners = NEW(&work.memory, int, sequence->count);
  TRY(plan(team, 2 * length, &work));
  ROUTE(route);
  TABLE(terms);
  TRY(vring_table_create(team, &terms, 3, sequence->count));
  for (int64_t i = 0; i < terms.count; i++) {
    const double complex z =
        COMPLEX(vring_row(sequence, i)[0], vring_row(sequence, i)[1]) * chirp_at(sign, first + i, length);
    double *term = vring_row(&terms, i);
    term[0] = creal(z);
    term[1] = cimag(z);
    term[2] = (double)(first + i);
    owners[i] = (int)((first + i) % work.rows / work.block);
  }
  TRY(vring_route_create(team, owners, terms.count, &route));
  TRY(vring_route_send(team, &route, &terms, &terms));
  for (double *term = terms.values; term < vring_row(&terms, terms.count); term += 3)
    *element(&work, work.data, (int64_t)term[2]) = COMPLEX(term[0], term[1]);
  convolve(&work, sign, length);
  for (double *term = terms.values; term < vring_row(&terms, terms.count); term += 3) {
    const double complex z =
        *element(&work, work.data, (int64_t)term[2]) * chirp_at(sign, (int64_t)term[2], length);
    term[0] = creal(z);
    term[1] = cimag(z);
  }
  TRY(vring_route_answer(team, &route, &terms, &terms));
  return vring_table_columns(team, &terms, 0, 2, sequence);
}
