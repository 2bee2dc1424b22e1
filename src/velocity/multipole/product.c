#include "velocity/multipole/product.h"

#include <petscsys.h>
/* after petscsys.h */
#include <petscblaslapack.h>

/* Null with any other BLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int threads) __attribute__((weak));

/* BLAS stores column after column, so it is given the transposed product. */
void vring_product_with_gaps(int rows, int columns, int inner, vring_matrix a, vring_matrix b,
                             double *product, int stride) {
  const PetscBLASInt m = columns;
  const PetscBLASInt n = rows;
  const PetscBLASInt k = inner;
  const PetscBLASInt a_stride = a.stride;
  const PetscBLASInt b_stride = b.stride;
  const PetscBLASInt product_stride = stride;
  const double one = 1;
  const double zero = 0;
  BLASgemm_(b.transposed ? "T" : "N", a.transposed ? "T" : "N", &m, &n, &k, &one, b.values, &b_stride,
            a.values, &a_stride, &zero, product, &product_stride);
}

void vring_product(int rows, int columns, int inner, vring_matrix a, vring_matrix b, double *product) {
  vring_product_with_gaps(rows, columns, inner, a, b, product, columns);
}

int vring_blas_hold(void) {
  const int threads = openblas_get_num_threads ? openblas_get_num_threads() : 1;
  if (threads > 1) openblas_set_num_threads(1);
  return threads;
}

void vring_blas_restore(const int *threads) {
  if (*threads > 1) openblas_set_num_threads(*threads);
}
