/* The complex FFT of kernels/fft.h. The backward transform is the forward one with the real and imaginary
 * parts swapped before and after. */
#ifndef VRING_KERNELS_SIMD_MESH_BUTTERFLIES_H
#define VRING_KERNELS_SIMD_MESH_BUTTERFLIES_H

#include "kernels/simd/mesh/vectors.h"

enum { LARGEST_RADIX = 16 };

typedef struct {
  vec re, im;
} cvec;

INLINE cvec plus(cvec a, cvec b) { return (cvec){a.re + b.re, a.im + b.im}; }
INLINE cvec minus(cvec a, cvec b) { return (cvec){a.re - b.re, a.im - b.im}; }
INLINE cvec scaled(cvec a, vec factor) { return (cvec){a.re * factor, a.im * factor}; }
INLINE cvec times(cvec a, real re, real im) { return (cvec){a.re * re - a.im * im, a.re * im + a.im * re}; }
INLINE cvec times_i(cvec a) { return (cvec){-a.im, a.re}; }
INLINE cvec conjugate(cvec a) { return (cvec){a.re, -a.im}; }
INLINE cvec swapped(cvec a) { return (cvec){a.im, a.re}; }

/* The discrete Fourier transform of 2, 3, 4 or 5 items, in place. */
INLINE void small_dft(int radix, cvec *x) {
  if (radix == 2) {
    const cvec sum = plus(x[0], x[1]);
    x[1] = minus(x[0], x[1]);
    x[0] = sum;
  } else if (radix == 3) {
    const cvec sum = plus(x[1], x[2]);
    const cvec even = minus(x[0], scaled(sum, all_lanes(0.5)));
    const cvec odd = times_i(scaled(minus(x[1], x[2]), all_lanes(sqrt(0.75))));
    x[0] = plus(x[0], sum);
    x[1] = minus(even, odd);
    x[2] = plus(even, odd);
  } else if (radix == 4) {
    const cvec sum[2] = {plus(x[0], x[2]), plus(x[1], x[3])};
    const cvec even = minus(x[0], x[2]);
    const cvec odd = times_i(minus(x[1], x[3]));
    x[0] = plus(sum[0], sum[1]);
    x[1] = minus(even, odd);
    x[2] = minus(sum[0], sum[1]);
    x[3] = plus(even, odd);
  } else {
    const cvec sum[2] = {plus(x[1], x[4]), plus(x[2], x[3])};
    const cvec difference[2] = {minus(x[1], x[4]), minus(x[2], x[3])};
    UNROLLED for (int k = 1; k <= 2; k++) {
      const double angle = 2 * M_PI * k / 5;
      const cvec even =
          plus(plus(x[0], scaled(sum[0], all_lanes(cos(angle)))), scaled(sum[1], all_lanes(cos(2 * angle))));
      const cvec odd = times_i(plus(scaled(difference[0], all_lanes(sin(angle))),
                                    scaled(difference[1], all_lanes(sin(2 * angle)))));
      x[k] = minus(even, odd);
      x[5 - k] = plus(even, odd);
    }
    x[0] = plus(x[0], plus(sum[0], sum[1]));
  }
}

/* a exp(-2 pi i part / whole), for constants. */
INLINE cvec turned(cvec a, int part, int whole) {
  if (part == 0) return a;
  if (4 * part == whole) return (cvec){a.im, -a.re};
  return times(a, (real)cos(2 * M_PI * part / whole), (real)-sin(2 * M_PI * part / whole));
}

/* Of a b items, by Cooley and Tukey's step. Coprime factors need no twiddles (Good and Thomas). */
INLINE void dft(int a, int b, cvec *x) {
  if (b == 1) {
    small_dft(a, x);
    return;
  }
  const bool are_coprime = a % b != 0;
  cvec square[5][5];
  UNROLLED for (int j = 0; j < b; j++) {
    cvec column[5];
    UNROLLED for (int i = 0; i < a; i++) column[i] = x[are_coprime ? (b * i + a * j) % (a * b) : b * i + j];
    small_dft(a, column);
    UNROLLED for (int i = 0; i < a; i++) square[i][j] = turned(column[i], are_coprime ? 0 : i * j, a * b);
  }
  UNROLLED for (int i = 0; i < a; i++) small_dft(b, square[i]);
  UNROLLED for (int k = 0; k < a * b; k++) x[k] = square[k % a][are_coprime ? k % b : k / a];
}

INLINE void apply_twiddles(int radix, const real *twiddles, cvec *x) {
  UNROLLED for (ptrdiff_t k = 1; k < radix; k++) x[k] = times(x[k], twiddles[2 * k - 2], twiddles[2 * k - 1]);
}

/* A pass of radix a b, whose butterflies take items that are `stride` apart. */
INLINE void pass_of_radix(int a, int b, bool is_backward, int size, int64_t stride, const real *twiddles,
                          cvec *data) {
  const int radix = a * b;
  for (cvec *block = data; block < data + size; block += radix * stride) {
    for (int64_t j = 0; j < stride; j++) {
      cvec x[LARGEST_RADIX];
      UNROLLED for (int k = 0; k < radix; k++) x[k] =
          is_backward ? swapped(block[j + k * stride]) : block[j + k * stride];
      if (is_backward && j > 0) apply_twiddles(radix, twiddles + 2 * j * (radix - 1), x);
      dft(a, b, x);
      if (!is_backward && j > 0) apply_twiddles(radix, twiddles + 2 * j * (radix - 1), x);
      UNROLLED for (int k = 0; k < radix; k++) block[j + k * stride] = is_backward ? swapped(x[k]) : x[k];
    }
  }
}

INLINE void take_pass(const vring_fft_plan *plan, int pass, bool is_backward, int64_t stride, cvec *data) {
#define RADIX(a, b)                                                \
  if (plan->radix[pass] == (a) * (b) && (a) * (b) <= USEFUL_RADIX) \
  pass_of_radix(a, b, is_backward, plan->size, stride, plan->twiddles[pass], data)
  RADIX(2, 1);
  RADIX(3, 1);
  RADIX(4, 1);
  RADIX(5, 1);
  RADIX(3, 2);
  RADIX(4, 2);
  RADIX(3, 3);
  RADIX(5, 2);
  RADIX(4, 3);
  RADIX(5, 3);
  RADIX(4, 4);
#undef RADIX
}

static void forward_passes(const vring_fft_plan *plan, cvec *data) {
  for (int pass = 0, stride = plan->size; pass < plan->passes; pass++) {
    stride /= plan->radix[pass];
    take_pass(plan, pass, false, stride, data);
  }
}

static void backward_passes(const vring_fft_plan *plan, cvec *data) {
  for (int pass = plan->passes - 1, stride = 1; pass >= 0; stride *= plan->radix[pass--])
    take_pass(plan, pass, true, stride, data);
}

static void multiply(const double *factors, int count, bool swaps_before, bool swaps_after, cvec *data) {
  for (ptrdiff_t i = 0; i < count; i++) {
    const cvec product =
        times(swaps_before ? swapped(data[i]) : data[i], (real)factors[2 * i], (real)factors[2 * i + 1]);
    data[i] = swaps_after ? swapped(product) : product;
  }
}

static void bluestein(const vring_fft_plan *plan, bool is_backward, cvec *data) {
  multiply(plan->chirp, plan->length, is_backward, false, data);
  memset(data + plan->length, 0, (size_t)(plan->size - plan->length) * sizeof *data);
  forward_passes(plan, data);
  multiply(plan->kernel, plan->size, false, false, data);
  backward_passes(plan, data);
  multiply(plan->chirp, plan->length, false, is_backward, data);
}

static void prepare(vring_fft_plan *plan, void *work) {
  cvec *data = work;
  for (ptrdiff_t i = 0; i < plan->size; i++)
    data[i] = (cvec){all_lanes(plan->kernel[2 * i]), all_lanes(plan->kernel[2 * i + 1])};
  forward_passes(plan, data);
  for (ptrdiff_t i = 0; i < plan->size; i++) {
    plan->kernel[2 * i] = data[i].re[0];
    plan->kernel[2 * i + 1] = data[i].im[0];
  }
}

INLINE void fft(const vring_fft_plan *plan, bool is_backward, cvec *data) {
  if (plan->chirp) {
    bluestein(plan, is_backward, data);
  } else if (is_backward) {
    backward_passes(plan, data);
  } else {
    forward_passes(plan, data);
  }
}

#endif
