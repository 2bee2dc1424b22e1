#include "parallel/threads.h"

#include <omp.h>

#include "base/maths.h"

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
