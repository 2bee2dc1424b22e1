#include "parallel/route.h"

#include <limits.h>
#include <string.h>

vring_status vring_route_create(vring_team *team, const int *destinations, int64_t count,
                                vring_route *route) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  vring_route_free(route);
  route->sent = count;
  route->slot = NEW(&route->memory, int, count);
  route->send_count = NEW(&route->memory, int, team->size);
  route->send_start = NEW(&route->memory, int, team->size);
  route->receive_count = NEW(&route->memory, int, team->size);
  route->receive_start = NEW(&route->memory, int, team->size);
  TRY(vring_scratch_agree(team, &route->memory));
  for (int64_t i = 0; i < count; i++) route->slot[i] = route->send_count[destinations[i]]++;
  TRY_MPI(MPI_Alltoall(route->send_count, 1, MPI_INT, route->receive_count, 1, MPI_INT, team->comm));
  for (int r = 0; r < team->size; r++) {
    route->send_start[r] = r == 0 ? 0 : route->send_start[r - 1] + route->send_count[r - 1];
    route->receive_start[r] = (int)route->received;
    route->received += route->receive_count[r];
  }
  for (int64_t i = 0; i < count; i++) route->slot[i] += route->send_start[destinations[i]];
  return vring_agree(
      team, route->received > INT_MAX ? FAIL("a rank needs over 2^31 rows; use more ranks") : VRING_OK);
}

static vring_status exchange(vring_team *team, const vring_table *out, const int *out_count,
                             const int *out_start, vring_table *in, const int *in_count,
                             const int *in_start) {
  MPI_Datatype row = MPI_DATATYPE_NULL;
  TRY_MPI(MPI_Type_contiguous(out->width, MPI_DOUBLE, &row));
  TRY_MPI(MPI_Type_commit(&row));
  TRY_MPI(
      MPI_Alltoallv(out->values, out_count, out_start, row, in->values, in_count, in_start, row, team->comm));
  TRY_MPI(MPI_Type_free(&row));
  team->bytes_sent += (double)(out->count - out_count[team->rank]) * out->width * sizeof(double);
  return VRING_OK;
}

/* Sends the first `width` columns. */
static vring_status send_columns(vring_team *team, const vring_route *route, const vring_table *rows,
                                 int width, vring_table *arrived) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TABLE(message);
  TRY(vring_table_create(team, &message, width, route->sent));
  for (int64_t i = 0; i < route->sent; i++)
    memcpy(vring_row(&message, route->slot[i]), vring_row(rows, i), (size_t)width * sizeof(double));
  TRY(vring_table_create(team, arrived, width, route->received));
  return exchange(team, &message, route->send_count, route->send_start, arrived, route->receive_count,
                  route->receive_start);
}

vring_status vring_route_send(vring_team *team, const vring_route *route, const vring_table *rows,
                              vring_table *arrived) {
  return send_columns(team, route, rows, rows->width, arrived);
}

vring_status vring_route_answer(vring_team *team, const vring_route *route, const vring_table *answers,
                                vring_table *returned) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TABLE(message);
  TRY(vring_table_create(team, &message, answers->width, route->sent));
  TRY(exchange(team, answers, route->receive_count, route->receive_start, &message, route->send_count,
               route->send_start));
  TRY(vring_table_create(team, returned, message.width, route->sent));
  for (int64_t i = 0; i < route->sent; i++)
    memcpy(vring_row(returned, i), vring_row(&message, route->slot[i]),
           (size_t)message.width * sizeof(double));
  return VRING_OK;
}

void vring_route_free(vring_route *route) {
  vring_scratch_free(&route->memory);
  *route = (vring_route){0};
}

vring_status vring_table_deliver(vring_team *team, vring_table *table) {
  TRY(vring_table_commit(team, table));
  SCRATCH(scratch);
  int *destinations = NEW(&scratch, int, table->count);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t i = 0; i < table->count; i++) destinations[i] = (int)vring_row(table, i)[table->width - 1];
  ROUTE(route);
  TRY(vring_route_create(team, destinations, table->count, &route));
  return send_columns(team, &route, table, table->width - 1, table);
}
