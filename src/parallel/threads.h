/* A loop on a rank's threads. */
#ifndef VRING_PARALLEL_THREADS_H
#define VRING_PARALLEL_THREADS_H

#include <stdint.h>

typedef struct {
  int64_t begin, end;
  int thread; /* from 0 */
} vring_chunk;

typedef void vring_loop_body(const void *context, vring_chunk chunk);

/* Calls `body` on the indices from `begin` up to `end`, at most `grain` at a time. One thread does without
 * OpenMP, which would take and free memory for every loop. */
void vring_for_chunks(int threads, int64_t begin, int64_t end, int64_t grain, vring_loop_body *body,
                      const void *context);

#endif
