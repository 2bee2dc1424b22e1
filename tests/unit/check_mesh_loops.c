/* The mesh's loops on every vector path, against plain sums. */
#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernels/differences.h"
#include "kernels/simd/dispatch.h"

enum { REACH = VRING_STENCIL_REACH };
static int passed, failed;

static void expect_below(const char *what, const vring_simd *simd, int length, double error,
                         double tolerance) {
  *(error <= tolerance ? &passed : &failed) += 1;
  if (!(error <= tolerance) && failed < 20)
    printf("%s: %s is off by %g at length %d\n", simd->name, what, error, length);
}

static void require(vring_status status) {
  if (status != VRING_OK) abort();
}

static double *noise(vring_scratch *memory, int64_t count) {
  double *values = NEW(memory, double, count);
  require(vring_scratch_status(memory));
  for (int64_t i = 0; i < count; i++) values[i] = drand48() - 0.5;
  return values;
}

/* Real lines, to the modes of the defining sum and back. They lose the Nyquist mode. */
static void check_fft(const vring_simd *simd, const vring_fft_loops *loops, int length) {
  SCRATCH(memory);
  const vring_fft_axis axis = {.nodes = length, .length = length, .modes = (length + 1) / 2};
  const int lanes = 1 + length % loops->lanes;
  const int64_t modes = axis.modes;
  vring_fft_plan plan;
  require(vring_fft_plan_create(loops, length % 2 ? length : length / 2, &memory, &plan));
  double *nodes = noise(&memory, (int64_t)lanes * length);
  double *restored = noise(&memory, (int64_t)lanes * length);
  const vring_fft_segment segment = {0, axis.modes, noise(&memory, 2 * modes * lanes), 2 * modes, modes};
  vring_fft_lines lines = {&axis,
                           &plan,
                           nodes,
                           length,
                           1,
                           lanes,
                           1,
                           1,
                           &segment,
                           1,
                           vring_fft_new_work(loops, &memory, plan.size + VRING_MOST_LANES),
                           vring_fft_new_work(loops, &memory, plan.size + VRING_MOST_LANES)};
  require(vring_scratch_status(&memory));
  loops->transform_lines(&lines);
  lines.nodes = restored;
  lines.scale = 1.0 / length;
  loops->restore_lines(&lines);

  double error = 0;
  for (int64_t l = 0; l < lanes; l++) {
    const double *line = nodes + l * length;
    double complex mode = 0;
    for (int k = 0; 2 * k <= length; k++) {
      mode = 0;
      for (int i = 0; i < length; i++) mode += line[i] * cexp(-2 * M_PI * I * (i * k % length) / length);
      const int64_t at = 2 * modes * l + k;
      if (k < modes)
        error = fmax(error, cabs(mode - COMPLEX(vring_fft_get(loops, segment.values, at),
                                                vring_fft_get(loops, segment.values, at + modes))) /
                                sqrt(length));
    }
    const double nyquist = length % 2 ? 0 : creal(mode) / length;
    for (int i = 0; i < length; i++)
      error = fmax(error, fabs(restored[l * length + i] + (i % 2 ? -nyquist : nyquist) - line[i]));
  }
  expect_below("the FFT", simd, length, error, loops->value_size == sizeof(float) ? 1e-6 : 1e-14);
}

static double plain_stencil(const vring_central_stencil *stencil, const double *f, int64_t stride) {
  double sum = stencil->is_odd ? 0 : stencil->weight[0] * f[0];
  for (int n = 1; n <= REACH; n++)
    sum += stencil->weight[n] * (f[n * stride] + (stencil->is_odd ? -1 : 1) * f[-n * stride]);
  return sum;
}

static void check_stencils(const vring_simd *simd, vring_difference difference, int count) {
  enum { LINES = VRING_LINES_AT_ONCE };
  SCRATCH(memory);
  vring_central_stencil stencil = {0};
  vring_difference_add(difference, 1, &stencil);
  const double *in = noise(&memory, (int64_t)(LINES + 2 * REACH) * count);
  double *out = NEW(&memory, double, (int64_t)(LINES + 1) * count);
  require(vring_scratch_status(&memory));
  vring_stencil_across across = {.stencil = &stencil, .count = count};
  for (int64_t l = 0; l < LINES + 2 * REACH; l++) across.in[l] = in + l * count;
  for (int64_t l = 0; l < LINES; l++) across.out[l] = out + l * count;
  simd->nodes->across(&across);
  double *along = out + (int64_t)LINES * count;
  simd->nodes->along(&(vring_stencils_along){
      {&stencil, &stencil}, {in + REACH, in + REACH + 1}, .out = along, .stencils = 2, .count = count});

  double error = 0;
  for (int i = 0; i < LINES * count; i++)
    error = fmax(error, fabs(out[i] - plain_stencil(&stencil, across.in[REACH] + i, count)));
  for (int i = 0; i < count; i++)
    error = fmax(error, fabs(along[i] - plain_stencil(&stencil, in + REACH + i, 1) -
                             plain_stencil(&stencil, in + REACH + 1 + i, 1)));
  expect_below("a stencil", simd, count, error, 1e-14);
}

/* On a wave of 12 nodes, the derivatives and the interpolation are exact to their order. */
static void check_weights(const vring_simd *simd) {
  const double k = 2 * M_PI / 12;
  double wave[VRING_STENCIL_WIDTH];
  for (int i = 0; i < VRING_STENCIL_WIDTH; i++) wave[i] = sin(k * (i - REACH) + 1);
  const double exact[] = {[VRING_FIRST_DERIVATIVE] = k * cos(1),
                          [VRING_SECOND_DERIVATIVE] = -k * k * sin(1),
                          [VRING_FILTER] = pow(sin(k / 2), 16) * sin(1)};
  for (int d = 0; d < LENGTH(exact); d++) {
    vring_central_stencil stencil = {0};
    vring_difference_add(d, 1, &stencil);
    expect_below("a difference", simd, d, fabs(plain_stencil(&stencil, wave + REACH, 1) - exact[d]),
                 d == VRING_FILTER ? 1e-15 : 1e-10);
  }
  vring_central_stencil parts[2];
  vring_lagrange_stencils(0.3, parts);
  expect_below("the interpolation", simd, 0,
               fabs(plain_stencil(parts, wave + REACH, 1) + plain_stencil(parts + 1, wave + REACH, 1) -
                    sin(0.3 * k + 1)),
               1e-10);
}

static void check_nodes(const vring_simd *simd, int count) {
  SCRATCH(memory);
  const vring_strength_line line = {{noise(&memory, count), noise(&memory, count), noise(&memory, count)},
                                    noise(&memory, count),
                                    noise(&memory, count),
                                    count};
  double *const u[3] = {noise(&memory, count), noise(&memory, count), noise(&memory, count)};
  double *const flux[3] = {noise(&memory, count), noise(&memory, count), noise(&memory, count)};
  vring_line_sums sums;
  vring_line_speeds speeds;
  simd->nodes->cross(&line, u, false, false, flux);
  simd->nodes->sum(&line, 2, &sums);
  simd->nodes->find_speeds(&line, u, (double[3]){0}, (double[3]){0}, &speeds);

  double error = 0;
  double fastest2 = 0;
  for (int i = 0; i < count; i++) {
    const double alpha[3] = {line.strength[0][i], line.strength[1][i], line.strength[2][i]};
    const double velocity[3] = {u[0][i], u[1][i], u[2][i]};
    double product[3];
    cross3(velocity, alpha, product);
    error = fmax(error, distance3(product, (double[]){flux[0][i], flux[1][i], flux[2][i]}));
    sums.size[2] -= line.share[i] * square(line.z[i]) * norm3(alpha);
    sums.strength[1][2] -= line.share[i] * line.z[i] * alpha[2];
    sums.fourth_powers -= line.share[i] * square(dot3(alpha, alpha) / 4);
    speeds.helicity -= line.share[i] * dot3(alpha, velocity);
    fastest2 = fmax(fastest2, dot3(velocity, velocity));
  }
  error += fabs(sums.size[2]) + fabs(sums.strength[1][2]) + fabs(sums.fourth_powers) + fabs(speeds.helicity) +
           fabs(speeds.induced2 - fastest2);
  expect_below("a loop over nodes", simd, count, error, 1e-14);
}

int main(void) {
  static const int long_lengths[] = {180, 200, 256, 270, 288, 450, 512, 514};
  const vring_simd *simd = NULL;
  for (int i = 0; (simd = vring_simd_available(i)); i++) {
    printf("checking %s\n", simd->name);
    srand48(1978);
    for (int n = 0; n < 66 + LENGTH(long_lengths); n++) {
      check_fft(simd, simd->fft, n < 66 ? n + 1 : long_lengths[n - 66]);
      check_fft(simd, simd->single_fft, n < 66 ? n + 1 : long_lengths[n - 66]);
    }
    check_weights(simd);
    for (int count = VRING_LINE_PADDING; count <= 5 * VRING_LINE_PADDING; count += VRING_LINE_PADDING) {
      for (int difference = 0; difference <= VRING_FILTER; difference++)
        check_stencils(simd, difference, count);
      check_nodes(simd, count);
    }
  }
  printf("%d passed, %d failed\n", passed, failed);
  return failed > 0 || passed == 0;
}
