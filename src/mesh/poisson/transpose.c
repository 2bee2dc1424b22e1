#include "mesh/poisson/transpose.h"

/* `list` has space for all of the pencils' messages. */
static void list_batch(const vring_pencils *pencils, int batches, int batch, vring_messages *list) {
  list->count = 0;
  for (int m = 0; m < pencils->messages.count; m++) {
    const vring_message *whole = &pencils->messages.items[m];
    const int64_t rows_in_sheet = whole->count / pencils->sheets[m];
    const vring_index_range sheets = vring_part_of(pencils->sheets[m], batches, batch);
    if (sheets.count > 0)
      list->items[list->count++] = (vring_message){.rank = whole->rank,
                                                   .start = whole->start + sheets.begin * rows_in_sheet,
                                                   .count = sheets.count * rows_in_sheet};
  }
}

/* The tasks that are left of the first `done` batches, rounded so that no thread idles. */
static int64_t tasks_due(const vring_transposition *plan, const vring_tasks *tasks, int done,
                         bool rounds_up) {
  const int threads = plan->comm->threads;
  const int64_t end = tasks->end * done / plan->batches + (rounds_up ? threads - 1 : 0);
  return end - end % threads - tasks->next;
}

vring_status vring_transpose(const vring_transposition *plan, bool back, vring_transposition_work work) {
  const vring_pencils *from = back ? &plan->after : &plan->before;
  const vring_pencils *to = back ? &plan->before : &plan->after;
  const int batches = plan->batches;
  SCRATCH(scratch);
  REQUESTS(requests);
  vring_messages out = {.items = NEW(&scratch, vring_message, from->messages.count)};
  vring_messages in = {.items = NEW(&scratch, vring_message, to->messages.count)};
  TRY(vring_scratch_status(&scratch));
  const vring_sendrecv messages = {
      .out = &out, .in = &in, .from = from->values, .to = to->values, .width = 1};

  vring_tasks_run(plan->comm, &work.make, tasks_due(plan, &work.make, 1, true));
  for (int batch = 0; batch < batches; batch++) {
    list_batch(from, batches, batch, &out);
    list_batch(to, batches, batch, &in);
    TRY(vring_requests_start(plan->comm, &messages, &requests));
    TRY(vring_tasks_overlap(&requests, &work.make, tasks_due(plan, &work.make, batch + 2, true)));
    TRY(vring_tasks_overlap(&requests, &work.use, tasks_due(plan, &work.use, batch, false)));
    if (work.other) TRY(vring_tasks_overlap(&requests, work.other, work.other_count / batches));
    TRY(vring_requests_wait(&requests));
  }
  vring_tasks_run(plan->comm, &work.use, work.use.end);
  return VRING_OK;
}
