/* One set of multipole operators for all simulated ranks, in place of operator_store.c.
 *
 * The ranks take turns on one core, so copies of their own would push each other out of its cache, as they do
 * not on a cluster. They would also take most of the memory, and of the time before the first step. No rank
 * calls MPI while it makes an operator, so none finds one half made. They last as long as the process. */
#include <stdio.h>
#include <stdlib.h>

#include "velocity/multipole/operators.h"

typedef struct {
  vring_kernel kernel;
  vring_operators operators;
} store;

/* Of SimGrid's smpi/smpi.h, which the linters do not have. */
int smpi_shared_known_call(const char *function, const char *input);
void *smpi_shared_get_call(const char *function, const char *input);
void *smpi_shared_set_call(const char *function, const char *input, void *data);

vring_status vring_operators_acquire(const vring_kernel *kernel, double tolerance,
                                     vring_operators **operators) {
  const vring_kernel_shape *shape = &kernel->shape;
  char key[128];
  snprintf(key, sizeof key, "%d %d %a %a", (int)shape->type, (int)shape->order, shape->delta, tolerance);
  if (!smpi_shared_known_call(__func__, key)) {
    POOLED(NULL);
    store *made = calloc(1, sizeof *made);
    if (!made) return vring_out_of_memory(sizeof *made);
    smpi_shared_set_call(__func__, key, made);
    TRY(vring_kernel_create(shape, &made->kernel));
    TRY(vring_operators_create(&made->kernel, tolerance, &made->operators));
  }
  *operators = &((store *)smpi_shared_get_call(__func__, key))->operators;
  return VRING_OK;
}

void vring_operators_trim(vring_operators *operators) { (void)operators; }
void vring_operators_release(vring_operators *operators) { (void)operators; }
