/* Two lanes in plain C, which the compiler maps to whatever the architecture always has. */
#include <math.h>

#define LANES 2
#define ESTIMATE_BITS 52
#define TILE 2
#include "kernels/simd/vocabulary.h"

INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) {
  const vec_bits below = (vec_bits)(a < b);
  return (vec)((below & (vec_bits)yes) | (~below & (vec_bits)no));
}
INLINE vec vec_min(vec a, vec b) { return vec_if_below(a, b, a, b); }
INLINE vec vec_max(vec a, vec b) { return vec_if_below(b, a, a, b); }
INLINE bool vec_any_below(vec a, vec b) { return a[0] < b[0] || a[1] < b[1]; }
INLINE vec vec_inverse(vec x) { return 1 / x; }
INLINE vec vec_inverse_root_estimate(vec x) { return 1 / (vec){sqrt(x[0]), sqrt(x[1])}; }

INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]) {
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k++) column[k] = (vec){row[0][k], row[1][k]};
}

#include "kernels/simd/loops.h"

const vring_simd vring_portable = VECTOR_PATH("portable");
