#include "kernels/fft.h"

#include <math.h>
#include <string.h>

#include "base/maths.h"

static const int radices[] = {16, 15, 12, 10, 9, 8, 6, 5, 4, 3, 2};

/* The least cost of passes with radices up to `largest`, which it lists from `radix` on and ends with 0.
 * Infinite if there are none. A pass costs its loads and stores, and a large radix spills registers. */
static double factorise(int size, int largest,
                        int *radix) {  // NOLINT(misc-no-recursion): once for each factor
  double least = size == 1 ? 0 : INFINITY;
  *radix = 0;
  for (int r = 0; r < LENGTH(radices); r++) {
    int rest[VRING_MOST_FFT_PASSES + 2];
    if (radices[r] > largest || size % radices[r] != 0) continue;
    const double cost = 12 + radices[r] + factorise(size / radices[r], radices[r], rest);
    if (cost >= least) continue;
    least = cost;
    radix[0] = radices[r];
    for (int n = 0; radix[n] > 0; n++) radix[n + 1] = rest[n];
  }
  return least;
}

static void choose_passes(int largest_radix, vring_fft_plan *plan) {
  int radix[VRING_MOST_FFT_PASSES + 2];
  plan->size = plan->length;
  while (isinf(factorise(plan->size, largest_radix, radix)))
    plan->size = (int)max64(plan->size + 1, 2 * plan->length - 1);
  for (; radix[plan->passes] > 0; plan->passes++) plan->radix[plan->passes] = radix[plan->passes];
}

/* exp(-2 pi i part / whole). */
static void root_of_unity(int64_t part, int64_t whole, double root[2]) {
  const double angle = 2 * M_PI * remainder((double)part, (double)whole) / (double)whole;
  root[0] = cos(angle);
  root[1] = -sin(angle);
}

/* Butterfly j of a pass over blocks of `span` has the twiddles exp(-2 pi i j k / span), for k from 1. */
static vring_status tabulate_twiddles(const vring_fft_loops *loops, vring_scratch *memory,
                                      vring_fft_plan *plan) {
  for (int pass = 0, span = plan->size; pass < plan->passes; span /= plan->radix[pass++]) {
    plan->twiddles[pass] = vring_scratch_new(memory, (int64_t)2 * span, (size_t)loops->value_size);
    TRY(vring_scratch_status(memory));
    for (int64_t j = 0, at = 0; j < span / plan->radix[pass]; j++) {
      for (int k = 1; k < plan->radix[pass]; k++) {
        double root[2];
        root_of_unity(j * k, span, root);
        for (int part = 0; part < 2; part++) vring_fft_set(loops, plan->twiddles[pass], at++, root[part]);
      }
    }
  }
  return VRING_OK;
}

static int digit_reversed(const vring_fft_plan *plan, int mode) {
  int slot = 0;
  for (int pass = 0; pass < plan->passes; mode /= plan->radix[pass++])
    slot = slot * plan->radix[pass] + mode % plan->radix[pass];
  return slot;
}

/* With the chirp c_j = exp(-i pi j^2 / length), mode k is c_k times the convolution of c x with conj(c). */
static vring_status tabulate_chirp(const vring_fft_loops *loops, vring_scratch *memory,
                                   vring_fft_plan *plan) {
  SCRATCH(scratch);
  void *work = vring_fft_new_work(loops, &scratch, plan->size);
  plan->chirp = NEW(memory, double, 2 * (int64_t)plan->length);
  plan->kernel = NEW(memory, double, 2 * (int64_t)plan->size);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(memory));
  for (int64_t j = 0; j < plan->length; j++) {
    root_of_unity(j * j, (int64_t)2 * plan->length, plan->chirp + 2 * j);
    const double conjugate[2] = {plan->chirp[2 * j] / plan->size, -plan->chirp[2 * j + 1] / plan->size};
    memcpy(plan->kernel + 2 * j, conjugate, sizeof conjugate);
    memcpy(plan->kernel + 2 * wrap_index(-j, plan->size), conjugate, sizeof conjugate);
  }
  loops->prepare(plan, work);
  return VRING_OK;
}

vring_status vring_fft_plan_create(const vring_fft_loops *loops, int length, vring_scratch *memory,
                                   vring_fft_plan *plan) {
  *plan = (vring_fft_plan){.length = length,
                           .slot = NEW(memory, int, length),
                           .half_turns = NEW(memory, double, 2 * (int64_t)length)};
  choose_passes(loops->largest_radix, plan);
  TRY(vring_scratch_status(memory));
  TRY(tabulate_twiddles(loops, memory, plan));
  for (int64_t k = 0; k < length; k++) {
    plan->slot[k] = plan->size == length ? digit_reversed(plan, (int)k) : (int)k;
    root_of_unity(k, (int64_t)2 * length, plan->half_turns + 2 * k);
  }
  return plan->size == length ? VRING_OK : tabulate_chirp(loops, memory, plan);
}
