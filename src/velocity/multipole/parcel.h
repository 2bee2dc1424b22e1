/* The points that go to one rank, packed into doubles without loss.
 *
 * Most sources follow from the targets beside them: a particle is its own target, and a filament's segment
 * joins two of them. Those are found by comparing bits, and only their strength or their circulation is sent.
 */
#ifndef VRING_VELOCITY_MULTIPOLE_PARCEL_H
#define VRING_VELOCITY_MULTIPOLE_PARCEL_H

#include "parallel/table.h"

/* Rows of the two tables, each list rising. */
typedef struct {
  const vring_table *sources, *targets;
  const int32_t *source_rows, *target_rows;
  int32_t source_count, target_count;
} vring_parcel_contents;

/* The most doubles that a parcel takes beside its rows, and that a source does. */
enum { VRING_PARCEL_OVERHEAD = 1, VRING_SOURCE_OVERHEAD = 1 };

/* Returns how many doubles it took. */
int64_t vring_parcel_pack(const vring_parcel_contents *contents, double *parcel);

typedef struct {
  int32_t sources, targets;
} vring_parcel_size;

vring_parcel_size vring_parcel_size_of(const double *parcel);
/* Adds the rows to tables that have room for them. */
void vring_parcel_unpack(const double *parcel, vring_table *sources, vring_table *targets);

#endif
