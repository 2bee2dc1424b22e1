/* Two lanes in plain C, which the compiler maps to whatever the architecture always has. */
#include <math.h>

#define LANES 2
#define REGISTERS 16
#define ESTIMATE_BITS 52
#define TILE 2
#define DIVIDER_TURNS 0
#include "kernels/simd/vocabulary.h"

INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) {
  const vec_bits below = (vec_bits)(a < b);
  return (vec)((below & (vec_bits)yes) | (~below & (vec_bits)no));
}
INLINE vec vec_min(vec a, vec b) { return vec_if_below(a, b, a, b); }
INLINE vec vec_max(vec a, vec b) { return vec_if_below(b, a, a, b); }
INLINE bool vec_any_below(vec a, vec b) { return a[0] < b[0] || a[1] < b[1]; }
INLINE vec vec_inverse(vec x) { return 1 / x; }
INLINE vec vec_root(vec x) { return (vec){sqrt(x[0]), sqrt(x[1])}; }
INLINE vec vec_inverse_root_estimate(vec x) { return 1 / (vec){sqrt(x[0]), sqrt(x[1])}; }

INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]) {
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k++) column[k] = (vec){row[0][k], row[1][k]};
}

INLINE fvec fvec_min(fvec a, fvec b) { return fvec_if_below(a, b, a, b); }
INLINE fvec fvec_max(fvec a, fvec b) { return fvec_if_below(b, a, a, b); }
INLINE fvec fvec_inverse_root_estimate(fvec x) {
  return 1 / (fvec){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}
INLINE unsigned fvec_lanes_below(fvec a, fvec b) {
  const fvec_bits bits = (a < b) & (fvec_bits){1, 2, 4, 8};
  return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}
INLINE uint16_t *list_lanes(unsigned lanes, int first, uint16_t *end) {
  return list_lanes_by_table(lanes, first, end);
}

#include "kernels/simd/loops.h"

const vring_simd vring_portable = VECTOR_PATH("portable", portable);
