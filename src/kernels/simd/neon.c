#include <arm_neon.h>

#define LANES 2
#define REGISTERS 32
#define ESTIMATE_BITS 15
#define TILE 4
#define DIVIDER_TURNS 0
#include "kernels/simd/vocabulary.h"

INLINE vec vec_min(vec a, vec b) { return vminnmq_f64(a, b); }
INLINE vec vec_max(vec a, vec b) { return vmaxnmq_f64(a, b); }
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) { return vbslq_f64(vcltq_f64(a, b), yes, no); }
INLINE bool vec_any_below(vec a, vec b) { return vmaxvq_u32(vreinterpretq_u32_u64(vcltq_f64(a, b))) != 0; }
INLINE vec vec_inverse(vec x) { return 1 / x; }
INLINE vec vec_root(vec x) { return vsqrtq_f64(x); }

/* The instruction gives 8 bits, and one Newton step doubles them. */
INLINE vec vec_inverse_root_estimate(vec x) {
  const vec y = vrsqrteq_f64(x);
  return y * vrsqrtsq_f64(x * y, y);
}

INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]) {
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k += 2) {
    const float64x2_t first = vld1q_f64(row[0] + k), second = vld1q_f64(row[1] + k);
    column[k] = vzip1q_f64(first, second);
    column[k + 1] = vzip2q_f64(first, second);
  }
}

INLINE fvec fvec_min(fvec a, fvec b) { return vminnmq_f32(a, b); }
INLINE fvec fvec_max(fvec a, fvec b) { return vmaxnmq_f32(a, b); }
INLINE fvec fvec_inverse_root_estimate(fvec x) {
  const fvec y = vrsqrteq_f32(x);
  return y * vrsqrtsq_f32(x * y, y);
}
INLINE unsigned fvec_lanes_below(fvec a, fvec b) {
  return vaddvq_u32(vcltq_f32(a, b) & (uint32x4_t){1, 2, 4, 8});
}
INLINE uint16_t *list_lanes(unsigned lanes, int first, uint16_t *end) {
  return list_lanes_by_table(lanes, first, end);
}

#include "kernels/simd/loops.h"

const vring_simd vring_neon = VECTOR_PATH("neon", portable);
