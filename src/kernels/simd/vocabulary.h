/* What an instruction set must supply to the pair loops. Its source file defines LANES and the
 * constants below, includes this header, defines these functions, and includes loops.h.
 *
 *   ESTIMATE_BITS   correct bits of vec_inverse_root_estimate
 *   TILE            vectors of targets that a simple loop holds in registers: 4 or fewer
 *
 * Arithmetic uses the compiler's vector operators, contracted to fused multiply-adds. */
#ifndef VRING_KERNELS_SIMD_VOCABULARY_H
#define VRING_KERNELS_SIMD_VOCABULARY_H

#include "kernels/simd/paths.h"

typedef double vec __attribute__((vector_size(8 * LANES), may_alias));
typedef uint64_t vec_bits __attribute__((vector_size(8 * LANES)));

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* Both give b where a is NaN. */
INLINE vec vec_min(vec a, vec b);
INLINE vec vec_max(vec a, vec b);
/* a < b ? yes : no, and whether a < b in any lane. */
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no);
INLINE bool vec_any_below(vec a, vec b);
/* To round-off. */
INLINE vec vec_inverse(vec x);
/* For x from 1e-37 to 1e37. */
INLINE vec vec_inverse_root_estimate(vec x);
/* column[k] = element k of each lane's row. */
INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]);

INLINE vec vec_all(double x) { return x - (vec){0}; }

#endif
