/* What kernels/formulas asks for, on the GPU. A "vector" there is the one number of a thread.
 * simd/vocabulary.h says what each function does. */
#ifndef VRING_KERNELS_GPU_VOCABULARY_CUH
#define VRING_KERNELS_GPU_VOCABULARY_CUH

#include "kernels/gpu/loops.cuh"

#define INLINE static __device__ __forceinline__
#define UNROLLED _Pragma("unroll")
#define ESTIMATE_BITS 20

typedef double vec;
typedef float fvec;

INLINE vec vec_all(double x) { return x; }
INLINE vec vec_if_below(vec a, vec b, vec yes, vec no) { return a < b ? yes : no; }
INLINE vec vec_min(vec a, vec b) { return a < b ? a : b; }
INLINE vec vec_max(vec a, vec b) { return a > b ? a : b; }
INLINE vec vec_root(vec x) { return sqrt(x); }

INLINE vec vec_inverse_root_estimate(vec x) {
  vec y;
  asm("rsqrt.approx.ftz.f64 %0, %1;" : "=d"(y) : "d"(x));
  return y;
}

INLINE void vec_look_up(const double *table, vec rounded, vec column[VRING_PIECE_TERMS]) {
  const double2 *row = (const double2 *)(table + (size_t)__double2loint(rounded) * VRING_PIECE_TERMS);
  UNROLLED for (int k = 0; k < VRING_PIECE_TERMS; k += 2) {
    const double2 two = __ldg(row + k / 2);
    column[k] = two.x;
    column[k + 1] = two.y;
  }
}

INLINE fvec fvec_all(float x) { return x; }
INLINE fvec fvec_if_below(fvec a, fvec b, fvec yes, fvec no) { return a < b ? yes : no; }
INLINE fvec fvec_min(fvec a, fvec b) { return fminf(a, b); }
INLINE fvec fvec_max(fvec a, fvec b) { return fmaxf(a, b); }
INLINE fvec fvec_inverse_root_estimate(fvec x) { return rsqrtf(x); }
INLINE fvec fvec_halved_times(fvec x) { return exp2f(-x); }

#endif
