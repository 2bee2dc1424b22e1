/* Arrays that are freed together, and whose allocation is checked once:
 *
 *   SCRATCH(scratch);
 *   double *weight = NEW(&scratch, double, count);
 *   TRY(vring_scratch_status(&scratch));
 */
#ifndef VRING_BASE_SCRATCH_H
#define VRING_BASE_SCRATCH_H

#include <stddef.h>
#include <stdint.h>

#include "base/memory.h"

typedef struct {
  void *newest;  /* each block starts with a pointer to the one before */
  double missed; /* bytes that could not be had */
} vring_scratch;

#define SCRATCH(name) RELEASED_BY(vring_scratch_free) vring_scratch name = {0}
#define NEW(scratch, type, count) ((type *)vring_scratch_new(scratch, count, sizeof(type)))
#define NEW_UNSET(scratch, type, count) ((type *)vring_scratch_new_unset(scratch, count, sizeof(type)))

/* Zeroed and aligned to 64 bytes; NULL only on failure, even for a count of 0. */
void *vring_scratch_new(vring_scratch *scratch, int64_t count, size_t size);
/* The same, for an array that is about to be filled. */
void *vring_scratch_new_unset(vring_scratch *scratch, int64_t count, size_t size);
/* Fails if an allocation did. */
vring_status vring_scratch_status(const vring_scratch *scratch);
void vring_scratch_free(vring_scratch *scratch);

#endif
