#include "parallel/route.h"

/* Copies the first `width` columns into the order of their destinations. */
static vring_status pack(vring_comm *comm, const int *destinations, const vring_table *rows, int width,
                         vring_route *route, vring_table *packed) {
  vring_exchange *exchange = &route->exchange;
  TRY(vring_exchange_create(comm, exchange));
  route->slot = NEW(&exchange->memory, int, rows->count);
  int *next_slot = NEW(&exchange->memory, int, comm->size);
  TRY(vring_scratch_status(&exchange->memory));
  TRY(vring_table_create_unset(packed, width, rows->count));

  for (int64_t i = 0; i < rows->count; i++) exchange->counts[destinations[i]]++;
  for (int r = 1; r < comm->size; r++) next_slot[r] = next_slot[r - 1] + (int)exchange->counts[r - 1];
  for (int64_t i = 0; i < rows->count; i++) {
    route->slot[i] = next_slot[destinations[i]]++;
    vring_copy_row(vring_row(packed, route->slot[i]), vring_row(rows, i), width);
  }
  return VRING_OK;
}

vring_status vring_route_send(vring_comm *comm, const int *destinations, const vring_table *rows,
                              vring_route *route, vring_table *arrived) {
  TABLE(packed);
  TRY(pack(comm, destinations, rows, rows->width, route, &packed));
  vring_table_free(arrived); /* which may be `rows` */
  return vring_exchange_send(&route->exchange, &packed, arrived);
}

vring_status vring_route_answer(const vring_route *route, const vring_table *answers, vring_table *returned) {
  TABLE(packed);
  TRY(vring_exchange_answer(&route->exchange, answers, &packed));
  TRY(vring_table_create_unset(returned, packed.width, packed.count));
  for (int64_t i = 0; i < packed.count; i++)
    vring_copy_row(vring_row(returned, i), vring_row(&packed, route->slot[i]), packed.width);
  return VRING_OK;
}

vring_status vring_route_repeat(const vring_route *route, const vring_table *rows, vring_table *arrived) {
  TABLE(packed);
  TRY(vring_table_create_unset(&packed, rows->width, rows->count));
  for (int64_t i = 0; i < rows->count; i++)
    vring_copy_row(vring_row(&packed, route->slot[i]), vring_row(rows, i), rows->width);
  return vring_exchange_repeat(&route->exchange, &packed, arrived);
}

void vring_route_free(vring_route *route) {
  vring_exchange_free(&route->exchange);
  route->slot = NULL;
}

vring_status vring_table_deliver(vring_comm *comm, vring_table *table) {
  TRY(vring_table_status(table));
  SCRATCH(scratch);
  int *destinations = NEW(&scratch, int, table->count);
  TRY(vring_scratch_status(&scratch));
  const int width = table->width - 1;
  for (int64_t i = 0; i < table->count; i++) destinations[i] = (int)vring_row(table, i)[width];

  ROUTE(route);
  TABLE(packed);
  TRY(pack(comm, destinations, table, width, &route, &packed));
  vring_table_free(table);
  return vring_exchange_send(&route.exchange, &packed, table);
}
