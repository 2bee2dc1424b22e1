/* The two products of a translation, for one NUMBER and its VECTOR. loops_translation.h includes this for
 * each precision. The lanes run along a factor's rows, so the moments are read where they lie. */

#define WIDTH ((int)(sizeof(VECTOR) / sizeof(NUMBER)))

/* The first product sets out[s] to the sum over i of sign[i] in[s][i step] rows[i]. The second adds
 * sign times the plain sum to it. This does `vectors` of each, from number `first` on. */
INLINE void TYPED(multiply_block)(bool is_first, int step, int vectors, int first,
                                  const vring_translation_task *task, const NUMBER *const *in,
                                  NUMBER *const *out) {
  const vring_factors *matrix = task->matrix;
  const NUMBER *sign = task->sign;
  const NUMBER *row = (const NUMBER *)(is_first ? matrix->right : matrix->left) + first;
  const ptrdiff_t row_length = vring_padded(is_first ? matrix->rank : matrix->length);
  const ptrdiff_t rows = is_first ? matrix->length : matrix->rank;

  VECTOR sum[BLOCK_SERIES][BLOCK_VECTORS];
  UNROLLED for (int s = 0; s < BLOCK_SERIES; s++) {
    UNROLLED for (int v = 0; v < vectors; v++) sum[s][v] = (VECTOR){0};
  }
  for (ptrdiff_t i = 0; i < rows; i++, row += row_length) {
    VECTOR entry[BLOCK_VECTORS];
    UNROLLED for (int v = 0; v < vectors; v++) entry[v] = ((const VECTOR *)row)[v] * (is_first ? sign[i] : 1);
    UNROLLED for (int s = 0; s < BLOCK_SERIES; s++) {
      const NUMBER factor = in[s / step][i * step + s % step];
      UNROLLED for (int v = 0; v < vectors; v++) sum[s][v] += factor * entry[v];
      KEEP_ORDER();
    }
  }

  UNROLLED for (int s = 0; s < BLOCK_SERIES; s++) {
    VECTOR *to = (VECTOR *)(out[s] + first);
    UNROLLED for (int v = 0; v < vectors; v++) {
      if (is_first) to[v] = sum[s][v];
      if (!is_first) to[v] += ((const VECTOR *)(sign + first))[v] * sum[s][v];
    }
  }
}

INLINE void TYPED(multiply)(bool is_first, int step, const vring_translation_task *task,
                            const NUMBER *const *in, NUMBER *const *out) {
  const int end = is_first ? task->matrix->rank : task->matrix->length;
  int first = 0;
  UNROLLED for (int vectors = BLOCK_VECTORS; vectors > 0; vectors /= 2) {
    for (; first + (vectors - 1) * WIDTH < end; first += vectors * WIDTH)
      TYPED(multiply_block)(is_first, step, vectors, first, task, in, out);
  }
}

/* A block's spare series repeat the first pair's moments, and their sums are thrown away. */
static void TYPED(translate)(const vring_translation_task *task) {
  _Alignas(VECTOR) NUMBER between[BLOCK_SERIES][VRING_HIGHEST_RANK];
  _Alignas(VECTOR) NUMBER unused[VRING_LONGEST_SERIES + 16];
  const int components = task->components;
  const int pairs_in_block = BLOCK_SERIES / components;
  NUMBER *middle[BLOCK_SERIES];
  for (int s = 0; s < BLOCK_SERIES; s++) middle[s] = between[s];
  memset(unused, 0, (size_t)vring_padded(task->matrix->length) * sizeof *unused);

  for (int first = 0; first < task->count; first += pairs_in_block) {
    const NUMBER *moments[BLOCK_SERIES];
    NUMBER *sums[BLOCK_SERIES];
    for (int p = 0; p < pairs_in_block; p++) {
      const bool is_spare = first + p >= task->count;
      const vring_box_pair *pair = &task->pairs[is_spare ? first : first + p];
      moments[p] = pair->moments;
      for (int c = 0; c < components; c++)
        sums[p * components + c] = is_spare ? unused : (NUMBER *)pair->sums + c * task->sums_stride;
    }
    if (components == 3) {
      TYPED(multiply)(true, 3, task, moments, middle);
    } else {
      TYPED(multiply)(true, 1, task, moments, middle);
    }
    TYPED(multiply)(false, 1, task, (const NUMBER *const *)middle, sums);
  }
}

#undef WIDTH
#undef NUMBER
#undef VECTOR
#undef TYPED
