#include "velocity/multipole/product.h"

/* BLAS's Fortran interface, which every implementation has. */
extern void dgemm_(const char *a_form, const char *b_form, const int *rows, const int *columns,
                   const int *inner, const double *factor, const double *a, const int *a_stride,
                   const double *b, const int *b_stride, const double *kept, double *product,
                   const int *stride, size_t a_form_length, size_t b_form_length);
extern double ddot_(const int *length, const double *a, const int *a_step, const double *b,
                    const int *b_step);
extern void daxpy_(const int *length, const double *factor, const double *a, const int *a_step, double *sum,
                   const int *sum_step);

/* Null with any other BLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int threads) __attribute__((weak));

/* BLAS stores column after column, so it is given the transposed product. */
void vring_product(int rows, int columns, int inner, vring_matrix a, vring_matrix b, double *product) {
  const double one = 1;
  const double zero = 0;
  dgemm_(b.transposed ? "T" : "N", a.transposed ? "T" : "N", &columns, &rows, &inner, &one, b.values,
         &b.stride, a.values, &a.stride, &zero, product, &columns, 1, 1);
}

double vring_inner_product(const double *a, const double *b, int length) {
  const int step = 1;
  return ddot_(&length, a, &step, b, &step);
}

void vring_add_multiple(double factor, const double *a, double *sum, int length) {
  const int step = 1;
  daxpy_(&length, &factor, a, &step, sum, &step);
}

int vring_blas_hold(void) {
  const int threads = openblas_get_num_threads ? openblas_get_num_threads() : 1;
  if (threads > 1) openblas_set_num_threads(1);
  return threads;
}

void vring_blas_restore(const int *threads) {
  if (*threads > 1) openblas_set_num_threads(*threads);
}
