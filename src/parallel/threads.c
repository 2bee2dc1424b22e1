#include "parallel/threads.h"

#include <omp.h>
#include <pthread.h>

#include "base/maths.h"

/* A forked child has none of its parent's threads, but GCC's OpenMP would wait for them. So they end before a
 * fork, and each process starts its own at its next loop. */
static void end_threads(void) { (void)omp_pause_resource_all(omp_pause_soft); }

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(end_threads, NULL, NULL); }

void vring_for_chunks(int threads, int64_t begin, int64_t end, int64_t grain, vring_loop_body *body,
                      const void *context) {
  if (threads == 1) {
    for (int64_t i = begin; i < end; i += grain)
      body(context, (vring_chunk){.begin = i, .end = min64(i + grain, end)});
    return;
  }
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int64_t i = begin; i < end; i += grain)
    body(context, (vring_chunk){.begin = i, .end = min64(i + grain, end), .thread = omp_get_thread_num()});
}
