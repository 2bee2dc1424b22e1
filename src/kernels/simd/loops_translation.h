/* Translations in both precisions. */
#ifndef VRING_KERNELS_SIMD_LOOPS_TRANSLATION_H
#define VRING_KERNELS_SIMD_LOOPS_TRANSLATION_H

#include <stddef.h>

#include "kernels/simd/vocabulary.h"

/* A block of a product stays in registers: so many series, by so many vectors of their terms. */
enum { BLOCK_SERIES = 6, BLOCK_VECTORS = REGISTERS / 8 };

#define NUMBER double
#define VECTOR vec
#define TYPED(name) name##_in_double
#include "kernels/simd/factor_product.h"

#define NUMBER float
#define VECTOR fvec
#define TYPED(name) name##_in_single
#include "kernels/simd/factor_product.h"

static void translate(const vring_translation_task *task) {
  NO_SUBNORMALS();
  if (task->matrix->single) {
    translate_in_single(task);
  } else {
    translate_in_double(task);
  }
}

#endif
