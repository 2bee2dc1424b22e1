/* Fourier transforms of several lines at once, with one line in each lane of a vector.
 *
 * A mesh has thousands of short lines. Side by side in the lanes they need no shuffles, and rows of memory
 * load straight into them. Each lane is computed alone, so its neighbours change no bit of it. */
#ifndef VRING_KERNELS_FFT_H
#define VRING_KERNELS_FFT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/scratch.h"

enum { VRING_MOST_LANES = 16, VRING_MOST_FFT_PASSES = 16 };

/* An FFT needs periodic data, so each line of nodes is extended to a periodic line. Mirror images go behind
 * each mirror. Towards an open end, zeros double the length, so that a convolution does not wrap round
 * (Hockney and Eastwood 1988). A place is an index on the extended line. */
typedef struct {
  int nodes, length;
  int modes; /* that are kept, from 0; the rest are their mirror images or conjugates */
  bool is_open, is_mirrored;
  int shift; /* node i is at place i + shift, which puts a mirror at place 0 */
} vring_fft_axis;

/* A complex FFT in place. The forward one decimates in frequency, and so leaves the modes in digit-reversed
 * order. The backward one takes them in that order. A length with a prime factor above 5 becomes a
 * convolution of a longer size (Bluestein 1970). Complex numbers in the tables are pairs. */
typedef struct {
  int length, size;
  int passes, radix[VRING_MOST_FFT_PASSES];
  void *twiddles[VRING_MOST_FFT_PASSES]; /* in the loops' precision */
  int *slot;                             /* where each mode lies */
  double *chirp, *kernel;                /* of the convolution, if there is one */
  double *half_turns;                    /* exp(-i pi k / length), for real lines of twice the length */
} vring_fft_plan;

/* Lines that run across rows in memory. In lane l, item i is rows[i][first + l], and its imaginary part is
 * `pitch` further on. */
typedef struct {
  const vring_fft_axis *axis;
  const vring_fft_plan *plan;
  void *const *rows;
  int64_t first, pitch;
  int64_t ahead; /* from a number to one that is needed soon, for prefetching */
  int lanes;     /* in use */
  double sign;   /* of a mirror image */
  void *work;    /* plan->size complex vectors, which hold the modes */
} vring_fft_columns;

/* Some of the modes of real lines. Line l has its real parts at values[l stride], and its imaginary parts
 * `pitch` further on. */
typedef struct {
  int first, count;
  void *values;
  int64_t stride, pitch;
} vring_fft_segment;

/* Real lines of doubles. Node i of line l is nodes[l line_stride + i node_stride]. */
typedef struct {
  const vring_fft_axis *axis;
  const vring_fft_plan *plan; /* of half the axis's length, unless that is odd */
  double *nodes;
  int64_t line_stride, node_stride;
  int lanes;
  double sign, scale; /* the nodes are multiplied by `scale` as they are read or written */
  const vring_fft_segment *segments;
  int segment_count;
  void *work, *more_work; /* each of plan->size + VRING_MOST_LANES complex vectors */
} vring_fft_lines;

/* What the vorticity becomes, with psi = G omega. The gradient's rows follow each other. */
typedef enum {
  VRING_TO_VELOCITY, /* i k x psi */
  VRING_TO_GRADIENT, /* plus c: i k u_c */
  VRING_TO_POTENTIAL = VRING_TO_GRADIENT + 3,
  VRING_TO_DIVERGENT_PART,   /* k (k . psi) */
  VRING_IMPULSE_TO_VELOCITY, /* for a field of impulses, whose curl is the vorticity */
  VRING_FORCE_TO_HEAD        /* for a field of forces: -i k . psi, in the first component */
} vring_mode_map;

/* Sums over the modes along x of G |omega|^2 times 1 and times two given weights, and of G |k . omega|^2. */
enum { VRING_SUM_ENERGY, VRING_SUM_VISCOUS, VRING_SUM_FILTER, VRING_SUM_DIVERGENCE, VRING_MODE_SUMS };

/* All modes along x, for one mode in y and a mode in z in each lane. */
typedef struct {
  const vring_fft_plan *plan;
  vring_mode_map map;
  void *component[3];
  const double *green; /* a number for each lane, for the modes up to the Nyquist mode */
  const double *kx, *kz;
  double ky;
  const double *viscous, *filter;   /* the weights, by mode */
  double (*sums)[VRING_MOST_LANES]; /* NULL if they are not wanted; only for VRING_TO_VELOCITY */
} vring_mode_task;

/* The loops of one instruction set and one precision. No transform divides by its length. */
typedef struct {
  int lanes, value_size, largest_radix;
  void (*prepare)(vring_fft_plan *plan, void *work); /* transforms plan->kernel */
  void (*transform_lines)(const vring_fft_lines *lines);
  void (*restore_lines)(const vring_fft_lines *lines);
  /* From the nodes in the rows to the modes in `work`, and back. */
  void (*transform_columns)(const vring_fft_columns *columns);
  void (*restore_columns)(const vring_fft_columns *columns);
  /* Between `work` and rows of the modes that are kept. */
  void (*store_modes)(const vring_fft_columns *columns);
  void (*load_modes)(const vring_fft_columns *columns);
  void (*map_modes)(const vring_mode_task *task);
} vring_fft_loops;

/* Its tables are taken from `memory`. */
vring_status vring_fft_plan_create(const vring_fft_loops *loops, int length, vring_scratch *memory,
                                   vring_fft_plan *plan);

/* Space for that many complex vectors. */
static inline void *vring_fft_new_work(const vring_fft_loops *loops, vring_scratch *memory, int64_t count) {
  return vring_scratch_new(memory, 2 * count * loops->lanes, (size_t)loops->value_size);
}

/* A number in an array of the loops' precision. */
static inline double vring_fft_get(const vring_fft_loops *loops, const void *values, int64_t i) {
  return loops->value_size == sizeof(float) ? ((const float *)values)[i] : ((const double *)values)[i];
}
static inline void vring_fft_set(const vring_fft_loops *loops, void *values, int64_t i, double value) {
  if (loops->value_size == sizeof(float)) {
    ((float *)values)[i] = (float)value;
  } else {
    ((double *)values)[i] = value;
  }
}

#endif
