/* The baselines of yardstick.c, in operations a second on one core. */
#ifndef VRING_BENCHMARKS_YARDSTICK_H
#define VRING_BENCHMARKS_YARDSTICK_H

typedef struct {
  double plain_pairs, peak_slots;
} yardstick;

double now(void);
yardstick measure_yardstick(void);
/* The same source, built with -O3 -march=native -ffast-math. */
yardstick measure_native_yardstick(void);
/* And on x86, that without AVX-512, and with its full width. */
yardstick measure_narrow_yardstick(void);
yardstick measure_wide_yardstick(void);

#endif
