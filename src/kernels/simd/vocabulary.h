/* What an instruction set must supply to the pair loops. Its source file defines LANES and the
 * constants below, includes this header, defines these functions, and includes loops.h.
 *
 *   REGISTERS       how many vectors it has
 *   ESTIMATE_BITS   correct bits of vec_inverse_root_estimate
 *   TILE            vectors of targets that a simple loop holds in registers: 4 or fewer
 *   DIVIDER_TURNS   roots that the divider takes for each that comes from the estimate
 *
 * Arithmetic uses the compiler's vector operators, contracted to fused multiply-adds. */
#ifndef VRING_KERNELS_SIMD_VOCABULARY_H
#define VRING_KERNELS_SIMD_VOCABULARY_H

#include <string.h>

#include "base/maths.h"
#include "kernels/simd/compiler.h"
#include "kernels/simd/paths.h"

typedef double vec __attribute__((vector_size(8 * LANES), may_alias));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));

enum { FLOAT_LANES = 2 * LANES };
typedef float fvec __attribute__((vector_size(8 * LANES), may_alias));
typedef int32_t fvec_bits __attribute__((vector_size(8 * LANES)));
typedef float half_fvec __attribute__((vector_size(4 * LANES), may_alias));

/* The compiler moves no instruction across this. It would otherwise load more than the registers hold. */
#define KEEP_ORDER() __asm__ volatile("")

/* Both give b where a is NaN. */
INLINE vec vec_min(vec a, vec b);
INLINE vec vec_max(vec a, vec b);
/* a < b ? yes : no, and whether a < b in any lane. */
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no);
INLINE bool vec_any_below(vec a, vec b);
/* To round-off. */
INLINE vec vec_inverse(vec x);
INLINE vec vec_root(vec x);
/* For x from 1e-37 to 1e37. */
INLINE vec vec_inverse_root_estimate(vec x);
/* column[k] = element k of each lane's row. */
INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]);

/* The same in single precision. The estimate has at least 11 bits. */
INLINE fvec fvec_min(fvec a, fvec b);
INLINE fvec fvec_max(fvec a, fvec b);
INLINE fvec fvec_inverse_root_estimate(fvec x);
/* Bit l is whether a < b in lane l. */
INLINE unsigned fvec_lanes_below(fvec a, fvec b);
/* Adds first + l to a list for each bit l of `lanes`, and returns its new end. May write FLOAT_LANES entries.
 */
INLINE uint16_t *list_lanes(unsigned lanes, int first, uint16_t *end);

INLINE vec vec_all(double x) { return x - (vec){0}; }
INLINE fvec fvec_all(float x) { return x - (fvec){0}; }
INLINE half_fvec vec_narrow(vec x) { return __builtin_convertvector(x, half_fvec); }
INLINE vec vec_widen(half_fvec x) { return __builtin_convertvector(x, vec); }

/* Each lane's row of a table of pieces. Its number stands in the low bits of `rounded`. */
INLINE void vec_look_up(const double *table, vec rounded, vec column[VRING_PIECE_TERMS]) {
  union {
    vec vector;
    uint32_t half[2 * LANES];
  } piece = {rounded};
  __asm__("" : "+m"(piece)); /* read the lanes back from memory, which leaves the vector units free */
  const double *row[LANES];
  UNROLLED for (int lane = 0; lane < LANES; lane++) row[lane] =
      table + (size_t)piece.half[2 * lane] * VRING_PIECE_TERMS;
  vec_transpose_rows(row, column);
}

INLINE fvec fvec_if_below(fvec a, fvec b, fvec yes, fvec no) {
  const fvec_bits below = a < b;
  return (fvec)((below & (fvec_bits)yes) | (~below & (fvec_bits)no));
}

/* 2^-x for x >= 0. */
INLINE fvec fvec_halved_times(fvec x) {
  static const float series[] = {1.0F / 720, 1.0F / 120, 1.0F / 24, 1.0F / 6, 1.0F / 2, 1, 1};
  const float rounder = 0x1.8p23F + 127; /* leaves a float's exponent in the low bits */
  x = fvec_min(x, fvec_all(100));
  const fvec rounded = rounder - x;
  const fvec rest = ((rounder - rounded) - x) * (float)M_LN2;
  fvec sum = fvec_all(series[0]);
  UNROLLED for (int k = 1; k < LENGTH(series); k++) sum = sum * rest + series[k];
  return sum * (fvec)((fvec_bits)rounded << 23);
}

/* list_lanes for an instruction set that cannot compress a vector. Each entry of the table holds the set bits
 * of four, in 16 bits each, for little-endian processors. */
INLINE uint16_t *list_lanes_by_table(unsigned lanes, int first, uint16_t *end) {
  static const uint64_t set_bits[16] = {
      0x0, 0x0,     0x1,     0x10000,     0x2,     0x20000,     0x20001,     0x200010000,
      0x3, 0x30000, 0x30001, 0x300010000, 0x30002, 0x300020000, 0x300020001, 0x3000200010000};
  static const uint8_t count[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
  UNROLLED for (int l = 0; l < FLOAT_LANES; l += 4) {
    const uint64_t entries = set_bits[lanes >> l & 15] + (uint64_t)(first + l) * 0x1000100010001;
    memcpy(end, &entries, sizeof entries);
    end += count[lanes >> l & 15];
  }
  return end;
}

#endif
