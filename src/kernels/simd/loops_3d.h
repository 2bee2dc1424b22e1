/* Pair loops in three dimensions: the order in which the sources are swept, and a loop for each kernel. */
#ifndef VRING_KERNELS_SIMD_LOOPS_3D_H
#define VRING_KERNELS_SIMD_LOOPS_3D_H

#include "base/maths.h"
#include "kernels/simd/sweep.h"
/* after the vocabulary */
#include "kernels/formulas/terms_3d.h"

INLINE vec distance2_3d(const double *source, const vec *target) {
  return length2(target[0] - source[0], target[1] - source[1], target[2] - source[2]);
}

/* Returns whether the source is close to any lane, if that matters. */
INLINE bool add_source(loop_3d loop, pair_choice choice, const vring_kernel *kernel, int tile,
                       const double *source, vec (*target)[MOST_COLUMNS], vec (*sum)[MOST_SUMS]) {
  vec least = vec_all(0);
  UNROLLED for (int v = 0; v < tile; v++) {
    vec d[3];
    separate(loop, kernel, source, target[v], d);
    const vec r2 = length2(d[0], d[1], d[2]);
    const root_3d root = begin_root(loop.quantity, DIVIDER_TURNS > 0, loop.soften(kernel, r2));
    least = v == 0 ? r2 : vec_min(least, r2);
    if (choice != DISTANT_PAIRS || loop.images == VRING_IMAGES_NONE)
      add_terms_3d(loop.quantity, weigh_pairs(loop, choice, kernel, r2, root), source + 3, d, sum[v]);
  }
  return choice == DISTANT_PAIRS && vec_any_below(least, vec_all(close_range2(loop, kernel)));
}

/* A software pipeline. Where the estimate of 1 / sqrt is slow, the hardware divider takes all but one
 * source of each round, and the two units work at once. A square root has a long latency, so a pair passes
 * through four stages, a round or two apart. */
enum { ROUND = DIVIDER_TURNS + 1, ROUNDS_HELD = 4 };

typedef struct {
  vec weight; /* the softened r2 at first */
  vec seed, swirl[3];
} waiting_pair;

/* Adds the oldest round's velocities, moves the others on, and may start a new one. Returns how many sources
 * are then listed as close. */
INLINE int advance_pairs(loop_3d loop, pair_choice choice, const vring_kernel *kernel, bool starts,
                         const double *sources, int round, waiting_pair (*held)[ROUND], const vec *target,
                         vec *sum, uint16_t *close, int listed) {
  UNROLLED for (int turn = 0; turn < ROUND; turn++) {
    const bool divides = turn < DIVIDER_TURNS;
    waiting_pair *pair = &held[(unsigned)round % ROUNDS_HELD][turn];
    waiting_pair *middle = &held[(unsigned)(round + 2) % ROUNDS_HELD][turn];
    waiting_pair *young = &held[(unsigned)(round + 3) % ROUNDS_HELD][turn];
    UNROLLED for (int i = 0; i < 3; i++) sum[i] += pair->weight * pair->swirl[i];
    const root_3d root = {VRING_VELOCITY, divides, middle->weight, middle->seed};
    young->seed = begin_root(VRING_VELOCITY, divides, young->weight).seed;
    middle->weight = weigh_pairs(loop, choice, kernel, root.of, root).factor;
    if (!starts) continue;

    const int j = round * ROUND + turn;
    const double *source = sources + 6 * j;
    const vec d[3] = {target[0] - source[0], target[1] - source[1], target[2] - source[2]};
    const vec r2 = length2(d[0], d[1], d[2]);
    pair->weight = loop.soften(kernel, r2);
    cross_with(source + 3, d, pair->swirl);
    if (choice == DISTANT_PAIRS) {
      close[listed] = (uint16_t)j;
      listed += vec_any_below(r2, vec_all(close_range2(loop, kernel)));
    }
    KEEP_ORDER();
  }
  return listed;
}

/* Lists the close sources, and returns how many. Beside the many multiplications of a gradient or an image, a
 * divider has time for all roots. */
INLINE int sweep_sources(loop_3d loop, pair_choice choice, const vring_kernel *kernel, int tile,
                         const double *sources, int count, vec (*target)[MOST_COLUMNS], vec (*sum)[MOST_SUMS],
                         uint16_t *close) {
  const bool in_rounds =
      DIVIDER_TURNS > 0 && loop.images == VRING_IMAGES_NONE && loop.quantity == VRING_VELOCITY;
  const int rounds = in_rounds ? count / ROUND : 0;
  int listed = 0;
  if (rounds > 0) {
    waiting_pair held[ROUNDS_HELD][ROUND];
    for (int n = 0; n < ROUNDS_HELD * ROUND; n++)
      held[n / ROUND][n % ROUND] = (waiting_pair){.weight = vec_all(1), .seed = vec_all(1)};
    for (int round = 0; round < rounds; round++)
      listed =
          advance_pairs(loop, choice, kernel, true, sources, round, held, target[0], sum[0], close, listed);
    for (int round = rounds; round < rounds + ROUNDS_HELD; round++)
      advance_pairs(loop, choice, kernel, false, sources, round, held, target[0], sum[0], close, listed);
  }
  for (int j = rounds * ROUND; j < count; j++) {
    if (choice == DISTANT_PAIRS) close[listed] = (uint16_t)j;
    listed += add_source(loop, choice, kernel, tile, sources + 6 * j, target, sum);
  }
  return listed;
}

INLINE void pass_3d(loop_3d loop, const vring_kernel *kernel, int tile, const double *sources, int64_t count,
                    vec (*target)[MOST_COLUMNS], vec (*sum)[MOST_SUMS]) {
  enum { STRETCH = 1536 };
  const bool lists =
      loop.images == VRING_IMAGES_SHORT_RANGE || (loop.has_core && loop.images == VRING_IMAGES_NONE);
  uint16_t close[STRETCH];
  for (int64_t first = 0; first < count; first += STRETCH) {
    const double *some = sources + 6 * first;
    const int listed = sweep_sources(loop, lists ? DISTANT_PAIRS : ALL_PAIRS, kernel, tile, some,
                                     (int)min64(count - first, STRETCH), target, sum, close);
    for (int n = 0; n < listed; n++)
      add_source(loop, CLOSE_PAIRS, kernel, tile, some + 6 * close[n], target, sum);
  }
}

static const pair_layout layout_3d = {6, 3, 3, 3, DIVIDER_TURNS > 0 ? 1 : TILE},
                         layout_short = {6, 3, 3, 3, DIVIDER_TURNS > 0 ? TILE / 2 : TILE},
                         layout_gradient = {6, 3, 14, 12, 1};

#define LOOP_3D(name, function, soften, has_core, images, quantity, layout, finish)                        \
  INLINE void name##_pass(const vring_kernel *kernel, int tile, const double *sources, int64_t count,      \
                          vec(*target)[MOST_COLUMNS], vec(*sum)[MOST_SUMS]) {                              \
    pass_3d((loop_3d){function, soften, images, quantity, has_core}, kernel, tile, sources, count, target, \
            sum);                                                                                          \
  }                                                                                                        \
  TILED_LOOP(name, layout, name##_pass, finish)

#define QUANTITIES_3D(name, function, soften, has_core, images, layout)                             \
  LOOP_3D(name##_velocity, function, soften, has_core, images, VRING_VELOCITY, layout, finish_3d)   \
  LOOP_3D(name##_potential, function, soften, has_core, images, VRING_POTENTIAL, layout, finish_3d) \
  LOOP_3D(name##_gradient, function, soften, has_core, images, VRING_GRADIENT, layout_gradient,     \
          finish_gradient)

/* Defines name_loops, indexed by the rule for images and by the quantity. */
#define KERNEL_3D(type, name, soften, has_core)                                               \
  QUANTITIES_3D(name##_free, name, soften, has_core, VRING_IMAGES_NONE, layout_3d)            \
  QUANTITIES_3D(name##_nearest, name, soften, has_core, VRING_IMAGES_NEAREST, layout_3d)      \
  QUANTITIES_3D(name##_short, name, soften, has_core, VRING_IMAGES_SHORT_RANGE, layout_short) \
  static vring_pair_loop *const name##_loops[VRING_IMAGE_RULES][VRING_QUANTITIES] = {         \
      {name##_free_velocity, name##_free_potential, name##_free_gradient},                    \
      {name##_nearest_velocity, name##_nearest_potential, name##_nearest_gradient},           \
      {name##_short_velocity, name##_short_potential, name##_short_gradient}};

EACH_KERNEL_3D(KERNEL_3D)

#endif
