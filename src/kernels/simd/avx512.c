#include <immintrin.h>

#define LANES 8
#define REGISTERS 32
#define ESTIMATE_BITS 14
#define TILE 4
#define DIVIDER_TURNS 0
#include "kernels/simd/vocabulary.h"

INLINE vec vec_min(vec a, vec b) { return _mm512_min_pd(a, b); }
INLINE vec vec_max(vec a, vec b) { return _mm512_max_pd(a, b); }
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) {
  return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), no, yes);
}
INLINE bool vec_any_below(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) != 0; }
INLINE vec vec_root(vec x) { return _mm512_sqrt_pd(x); }
INLINE vec vec_inverse_root_estimate(vec x) { return _mm512_rsqrt14_pd(x); }

/* 1/x = y (1 + e) (1 + e^2), to e^4, with e = 1 - x y. */
INLINE vec vec_inverse(vec x) {
  const vec y = _mm512_rcp14_pd(x), e = 1 - x * y, better = y + y * e;
  return better + better * (e * e);
}

INLINE void vec_transpose_rows(const double *const row[LANES], vec column[VRING_PIECE_TERMS]) {
  const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13),
                high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k += 4) {
    __m512d pair[4];
    UNROLLED for (int i = 0; i < 4; i++) {
      pair[i] = _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(row[i] + k)),
                                   _mm256_loadu_pd(row[i + 4] + k), 1);
    }
    const __m512d even01 = _mm512_unpacklo_pd(pair[0], pair[1]),
                  even23 = _mm512_unpacklo_pd(pair[2], pair[3]);
    const __m512d odd01 = _mm512_unpackhi_pd(pair[0], pair[1]), odd23 = _mm512_unpackhi_pd(pair[2], pair[3]);
    column[k] = _mm512_permutex2var_pd(even01, low, even23);
    column[k + 1] = _mm512_permutex2var_pd(odd01, low, odd23);
    column[k + 2] = _mm512_permutex2var_pd(even01, high, even23);
    column[k + 3] = _mm512_permutex2var_pd(odd01, high, odd23);
  }
}

INLINE fvec fvec_min(fvec a, fvec b) { return _mm512_min_ps(a, b); }
INLINE fvec fvec_max(fvec a, fvec b) { return _mm512_max_ps(a, b); }
INLINE fvec fvec_inverse_root_estimate(fvec x) { return _mm512_rsqrt14_ps(x); }
INLINE unsigned fvec_lanes_below(fvec a, fvec b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }

INLINE uint16_t *list_lanes(unsigned lanes, int first, uint16_t *end) {
  const fvec_bits all = first + (fvec_bits){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  const __m512i chosen = _mm512_mask_compress_epi32((__m512i)all, (__mmask16)lanes, (__m512i)all);
  _mm256_storeu_si256((__m256i *)end, _mm512_cvtepi32_epi16(chosen));
  return end + __builtin_popcount(lanes);
}

#include "kernels/simd/loops.h"

const vring_simd vring_avx512 = VECTOR_PATH("avx512", avx512);
