/* An exchange of many small parcels among many ranks, in two hops. The ranks stand in a grid, and a parcel
 * goes along its sender's row and then along its receiver's column. Twice the bytes travel, in some 2 sqrt(P)
 * messages from each rank in place of up to P. */
#ifndef VRING_PARALLEL_RELAY_H
#define VRING_PARALLEL_RELAY_H

#include "parallel/exchange.h"

/* Whether that pays, if all ranks together send so many doubles. */
bool vring_relay_pays(const vring_team *team, double doubles);

/* Collective. As vring_exchange_send, but it leaves `out` unset. Each hop has contacts of its own. */
vring_status vring_relay_send(vring_exchange *exchange, vring_contacts hops[2], const vring_table *rows,
                              vring_table *arrived);

#endif
