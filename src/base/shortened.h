/* Doubles cut to their leading bytes, for messages that need not carry all digits. They keep their whole
 * range, so no unit matters, and n bytes keep 8 n - 11 bits. For little-endian processors. */
#ifndef VRING_BASE_SHORTENED_H
#define VRING_BASE_SHORTENED_H

#include <stdint.h>
#include <string.h>

/* Rounds in place, so that packing loses nothing more. */
static inline void vring_shorten(double *values, int64_t count, int bytes) {
  const uint64_t unit = (uint64_t)1 << 8 * (8 - bytes);
  for (int64_t i = 0; i < count; i++) {
    uint64_t bits = 0;
    memcpy(&bits, &values[i], sizeof bits);
    bits = (bits + unit / 2) & ~(unit - 1);
    memcpy(&values[i], &bits, sizeof bits);
  }
}

/* The doubles that so many take when packed, with room for the last to be moved as a whole one. */
static inline int64_t vring_packed_size(int64_t count, int bytes) {
  return count == 0 ? 0 : ((count - 1) * bytes + 15) / 8;
}

static inline void vring_pack_shortened(const double *values, int64_t count, int bytes, double *packed) {
  if (count > 0) packed[vring_packed_size(count, bytes) - 1] = 0;
  for (int64_t i = 0; i < count; i++) {
    uint64_t bits = 0;
    memcpy(&bits, &values[i], sizeof bits);
    bits >>= 8 * (8 - bytes);
    memcpy((char *)packed + i * bytes, &bits, sizeof bits);
  }
}

/* From the last to the first, so `values` may overlap `packed` if they start no lower. */
static inline void vring_unpack_shortened(const double *packed, int64_t count, int bytes, double *values) {
  for (int64_t i = count - 1; i >= 0; i--) {
    uint64_t bits = 0;
    memcpy(&bits, (const char *)packed + i * bytes, sizeof bits);
    bits <<= 8 * (8 - bytes);
    memcpy(&values[i], &bits, sizeof bits);
  }
}

#endif
