#include "parallel/messages.h"

#include <string.h>

#include "base/maths.h"

static int messages_below(const vring_messages *list, int rank) {
  int count = 0;
  while (count < list->count && list->items[count].rank < rank) count++;
  return count;
}

static vring_status size_of(const vring_requests *requests, const vring_message *message, int *doubles) {
  const int64_t size = message->count * requests->messages.width;
  *doubles = (int)min64(size, INT32_MAX);
  return size <= INT32_MAX ? VRING_OK : FATAL("a message would have over 2^31 numbers; use more ranks");
}

static vring_status post_send(vring_requests *requests, const vring_message *message) {
  const vring_sendrecv *all = &requests->messages;
  vring_team *team = requests->team;
  const double *from = all->from + message->start * all->width;
  int doubles = 0;
  TRY(size_of(requests, message, &doubles));
  if (message->rank == team->rank) {
    const vring_message *own = &all->in->items[messages_below(all->in, team->rank)];
    memcpy(all->to + own->start * all->width, from, (size_t)doubles * sizeof *from);
    return VRING_OK;
  }

  team->bytes_sent += (double)doubles * sizeof *from;
  TRY_MPI(MPI_Isend(from, doubles, MPI_DOUBLE, message->rank, (int)all->tag, team->comm,
                    &requests->sends[requests->send_count++]));
  return VRING_OK;
}

/* Posts the next receive, if there is one. Each rank starts with the sender just below it, so that they do
 * not all ask the same one first. */
static vring_status post_receive(vring_requests *requests, MPI_Request *request) {
  const vring_sendrecv *all = &requests->messages;
  const vring_team *team = requests->team;
  *request = MPI_REQUEST_NULL;
  while (requests->posted < all->in->count) {
    const vring_message *message =
        &all->in->items[wrap_index(requests->first_receive - requests->posted++, all->in->count)];
    if (message->rank == team->rank) {
      requests->completed++;
      continue;
    }
    int doubles = 0;
    TRY(size_of(requests, message, &doubles));
    return vring_mpi_status(MPI_Irecv(all->to + message->start * all->width, doubles, MPI_DOUBLE,
                                      message->rank, (int)all->tag, team->comm, request),
                            "MPI_Irecv");
  }
  return VRING_OK;
}

vring_status vring_requests_start(vring_team *team, const vring_sendrecv *messages,
                                  vring_requests *requests) {
  enum { MESSAGES_IN_NETWORK = 1024 };
  TIMED(team, VRING_PHASE_COMMUNICATION);
  vring_requests_free(requests);
  const int64_t window = min64(max64(MESSAGES_IN_NETWORK / team->size, 2), VRING_MOST_POSTED_RECEIVES);
  *requests = (vring_requests){.team = team,
                               .messages = *messages,
                               .window = (int)window,
                               .first_receive = messages_below(messages->in, team->rank) - 1};
  const vring_messages *out = messages->out;
  requests->sends = NEW_UNSET(&requests->memory, MPI_Request, out->count);
  TRY(vring_scratch_status(&requests->memory));

  for (int w = 0; w < requests->window; w++) TRY(post_receive(requests, &requests->receives[w]));
  const int first = messages_below(out, team->rank);
  for (int m = 0; m < out->count; m++) TRY(post_send(requests, &out->items[(first + m) % out->count]));
  return VRING_OK;
}

static int receives_left(const vring_requests *requests) {
  return requests->team ? requests->messages.in->count - requests->completed : 0;
}

vring_status vring_requests_test(vring_requests *requests) {
  TIMED(requests->team, VRING_PHASE_COMMUNICATION);
  int is_done = 0;
  while (receives_left(requests) > 0) {
    int index = 0;
    TRY_MPI(MPI_Testany(requests->window, requests->receives, &index, &is_done, MPI_STATUS_IGNORE));
    if (!is_done) return VRING_OK;
    requests->completed++;
    TRY(post_receive(requests, &requests->receives[index]));
  }
  if (requests->send_count == 0) return VRING_OK;
  TRY_MPI(MPI_Testall(requests->send_count, requests->sends, &is_done, MPI_STATUSES_IGNORE));
  if (is_done) requests->send_count = 0;
  return VRING_OK;
}

int vring_requests_tests_needed(const vring_requests *requests) {
  enum { FOR_HANDSHAKES = 4 };
  if (receives_left(requests) == 0 && requests->send_count == 0) return 0;
  return FOR_HANDSHAKES + 2 * requests->messages.in->count / requests->window;
}

vring_status vring_requests_wait_for_receives(vring_requests *requests) {
  TIMED(requests->team, VRING_PHASE_COMMUNICATION);
  while (receives_left(requests) > 0) {
    int index = 0;
    TRY_MPI(MPI_Waitany(requests->window, requests->receives, &index, MPI_STATUS_IGNORE));
    requests->completed++;
    TRY(post_receive(requests, &requests->receives[index]));
  }
  return VRING_OK;
}

vring_status vring_requests_wait(vring_requests *requests) {
  TIMED(requests->team, VRING_PHASE_COMMUNICATION);
  TRY(vring_requests_wait_for_receives(requests));
  if (requests->send_count > 0)
    TRY_MPI(MPI_Waitall(requests->send_count, requests->sends, MPI_STATUSES_IGNORE));
  requests->send_count = 0;
  return VRING_OK;
}

void vring_requests_free(vring_requests *requests) {
  vring_scratch_free(&requests->memory);
  *requests = (vring_requests){0};
}

vring_status vring_send_receive(vring_team *team, const vring_sendrecv *messages) {
  REQUESTS(requests);
  TRY(vring_agree_outside_step(team));
  TRY(vring_requests_start(team, messages, &requests));
  return vring_requests_wait(&requests);
}
