/* What all vector loops ask of the compiler and the processor. */
#ifndef VRING_KERNELS_SIMD_COMPILER_H
#define VRING_KERNELS_SIMD_COMPILER_H

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

/* Numbers too small for the normal form slow x86 down a hundredfold, so they count as 0 while this is in
 * scope. */
#if defined(__x86_64__)
enum { FLUSH_TO_ZERO = 0x8040 };
INLINE unsigned begin_flushing(void) {
  const unsigned mode = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(mode | FLUSH_TO_ZERO);
  return mode;
}
static inline void end_flushing(const unsigned *mode) { __builtin_ia32_ldmxcsr(*mode); }
#define NO_SUBNORMALS() \
  __attribute__((cleanup(end_flushing), unused)) const unsigned former_mode = begin_flushing()
#else
#define NO_SUBNORMALS() (void)0
#endif

#endif
