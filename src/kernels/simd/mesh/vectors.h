/* The vectors of the mesh's loops. A source file first defines VECTOR_BYTES, and LANES: as many doubles or
 * floats as fit in those. The loops use only the compiler's vector operators, so one body serves every
 * instruction set. */
#ifndef VRING_KERNELS_SIMD_MESH_VECTORS_H
#define VRING_KERNELS_SIMD_MESH_VECTORS_H

#include <math.h>
#include <string.h>

#include "kernels/simd/compiler.h"
#include "kernels/simd/paths.h"

#if VECTOR_BYTES == 8 * LANES
typedef double real;
typedef int64_t lane_bits;
#else
typedef float real;
typedef int32_t lane_bits;
#endif
typedef real vec __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(real)), may_alias));
typedef lane_bits mask __attribute__((vector_size(VECTOR_BYTES)));
typedef double doubles __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

INLINE vec all_lanes(double x) { return (real)x - (vec){0}; }

/* The first `count` lanes. Loading clears the others. */
INLINE vec load(const real *from, int count) {
  if (count >= LANES) return *(const vec *)from;
  vec some = {0};
  memcpy(&some, from, (size_t)count * sizeof(real));
  return some;
}
INLINE void store(real *to, vec values, int count) {
  if (count >= LANES) {
    *(vec *)to = values;
  } else {
    const vec copy = values;
    memcpy(to, &copy, (size_t)count * sizeof(real));
  }
}
INLINE vec load_doubles(const double *from) { return __builtin_convertvector(*(const doubles *)from, vec); }

/* The lanes of a and b in turn, from lane `first` of each on. */
#define PAIR(l) (l), (l) + LANES
#define TURNS_2(l) PAIR(l)
#define TURNS_4(l) PAIR(l), PAIR((l) + 1)
#define TURNS_8(l) TURNS_4(l), TURNS_4((l) + 2)
#define TURNS_16(l) TURNS_8(l), TURNS_8((l) + 4)
#define JOINED(a, b) a##b
#define TURNS(lanes, first) JOINED(TURNS_, lanes)(first)
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif
#define INTERLEAVE(a, b, first) SHUFFLE(a, b, TURNS(LANES, first))

/* log2(LANES) perfect shuffles transpose a square. */
INLINE void transpose(vec square[LANES]) {
  UNROLLED for (int round = 0; round < __builtin_ctz(LANES); round++) {
    vec mixed[LANES];
    UNROLLED for (ptrdiff_t i = 0; i < LANES / 2; i++) {
      mixed[2 * i] = INTERLEAVE(square[i], square[i + LANES / 2], 0);
      mixed[2 * i + 1] = INTERLEAVE(square[i], square[i + LANES / 2], LANES / 2);
    }
    UNROLLED for (int i = 0; i < LANES; i++) square[i] = mixed[i];
  }
}

#endif
