#include <immintrin.h>

#define LANES 4
#define REGISTERS 16
#define ESTIMATE_BITS 11
#define TILE 4
#define DIVIDER_TURNS 2
#include "kernels/simd/vocabulary.h"

INLINE vec vec_min(vec a, vec b) { return _mm256_min_pd(a, b); }
INLINE vec vec_max(vec a, vec b) { return _mm256_max_pd(a, b); }
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) {
  return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
}
INLINE bool vec_any_below(vec a, vec b) { return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)) != 0; }
INLINE vec vec_inverse(vec x) { return 1 / x; }
INLINE vec vec_root(vec x) { return _mm256_sqrt_pd(x); }
INLINE vec vec_inverse_root_estimate(vec x) { return _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(x))); }

INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]) {
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k += 2) {
    const __m256d even = _mm256_loadu2_m128d(row[2] + k, row[0] + k),
                  odd = _mm256_loadu2_m128d(row[3] + k, row[1] + k);
    column[k] = _mm256_unpacklo_pd(even, odd);
    column[k + 1] = _mm256_unpackhi_pd(even, odd);
  }
}

INLINE fvec fvec_min(fvec a, fvec b) { return _mm256_min_ps(a, b); }
INLINE fvec fvec_max(fvec a, fvec b) { return _mm256_max_ps(a, b); }
INLINE fvec fvec_inverse_root_estimate(fvec x) { return _mm256_rsqrt_ps(x); }
INLINE unsigned fvec_lanes_below(fvec a, fvec b) {
  return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}
INLINE uint16_t *list_lanes(unsigned lanes, int first, uint16_t *end) {
  return list_lanes_by_table(lanes, first, end);
}

#include "kernels/simd/loops.h"

const vring_simd vring_avx2 = VECTOR_PATH("avx2", avx2);
