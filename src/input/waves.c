#include "input/waves.h"

#include <math.h>
#include <stddef.h>

vring_wave vring_wave_of(const vring_waves *waves, int index) {
  const double *row = waves->rows + (ptrdiff_t)index * waves->width;
  return (vring_wave){.mode = row[0],
                      .amplitude = {row[1], row[2]},
                      .phase = waves->width > 3 && !isnan(row[3]) ? row[3] : 0};
}

vring_displacement vring_waves_at(const vring_waves *waves, double angle) {
  vring_displacement sum = {0};
  for (int w = 0; w < waves->count; w++) {
    const vring_wave wave = vring_wave_of(waves, w);
    const double phase = wave.mode * angle + wave.phase;
    for (int k = 0; k < 2; k++) {
      sum.across[k] += wave.amplitude[k] * cos(phase);
      sum.slope[k] -= wave.amplitude[k] * wave.mode * sin(phase);
    }
  }
  return sum;
}

double vring_waves_reach(const vring_waves *waves, int direction) {
  double reach = 0;
  for (int w = 0; w < waves->count; w++) reach += fabs(vring_wave_of(waves, w).amplitude[direction]);
  return reach;
}

double vring_waves_highest_mode(const vring_waves *waves) {
  double highest = 0;
  for (int w = 0; w < waves->count; w++) highest = fmax(highest, vring_wave_of(waves, w).mode);
  return highest;
}
