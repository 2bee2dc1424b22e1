/* Dense products of matrices and vectors, by BLAS. */
#ifndef VRING_VELOCITY_MULTIPOLE_PRODUCT_H
#define VRING_VELOCITY_MULTIPOLE_PRODUCT_H

#include <stdbool.h>
#include <stddef.h>

/* Stored row after row. */
typedef struct {
  const double *values;
  int stride;
  bool transposed;
} vring_matrix;

static inline vring_matrix vring_matrix_at(const double *values, int stride) {
  return (vring_matrix){.values = values, .stride = stride};
}

static inline vring_matrix vring_transpose_of(const double *values, int stride) {
  return (vring_matrix){.values = values, .stride = stride, .transposed = true};
}

/* product = a b, with `rows` x `columns` values and no gaps; `inner` is the length of the sums. */
void vring_product(int rows, int columns, int inner, vring_matrix a, vring_matrix b, double *product);

double vring_inner_product(const double *a, const double *b, int length);
/* sum += factor a. */
void vring_add_multiple(double factor, const double *a, double *sum, int length);

/* OpenBLAS would start a thread on every core, in every rank, so it is held to one while this is in scope. */
#define ONE_BLAS_THREAD() \
  RELEASED_BY(vring_blas_restore) __attribute__((unused)) int blas_threads = vring_blas_hold()
int vring_blas_hold(void);
void vring_blas_restore(const int *threads);

#endif
