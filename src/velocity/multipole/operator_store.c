/* Each rank has operators of its own. */
#include <stdlib.h>

#include "velocity/multipole/operators.h"

vring_status vring_operators_acquire(const vring_kernel *kernel, double tolerance,
                                     vring_operators **operators) {
  *operators = calloc(1, sizeof **operators);
  return *operators ? vring_operators_create(kernel, tolerance, *operators)
                    : vring_out_of_memory(sizeof **operators);
}

void vring_operators_trim(vring_operators *operators) {
  if (operators->bytes > 400e6) vring_operators_forget(operators);
}

void vring_operators_release(vring_operators *operators) {
  if (operators) vring_operators_free(operators);
  free(operators);
}
