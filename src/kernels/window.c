#include "kernels/window.h"

const double vring_window_polynomials[VRING_WINDOW_SEMICIRCLE][6][8] = {
    [VRING_WINDOW_M4_PRIME] = {{0, 1, 0, 0},
                               {-1.0 / 2, 0, 1.0 / 2, 0},
                               {1, -5.0 / 2, 2, -1.0 / 2},
                               {-1.0 / 2, 3.0 / 2, -3.0 / 2, 1.0 / 2}},
    [VRING_WINDOW_B_SPLINE] = {{1.0 / 6, 2.0 / 3, 1.0 / 6, 0},
                               {-1.0 / 2, 0, 1.0 / 2, 0},
                               {1.0 / 2, -1, 1.0 / 2, 0},
                               {-1.0 / 6, 1.0 / 2, -1.0 / 2, 1.0 / 6}},
    [VRING_WINDOW_M6_STAR] = {{0, 0, 1, 0, 0, 0},
                              {1.0 / 12, -2.0 / 3, 0, 2.0 / 3, -1.0 / 12, 0},
                              {-1.0 / 24, 2.0 / 3, -5.0 / 4, 2.0 / 3, -1.0 / 24, 0},
                              {-3.0 / 8, 13.0 / 8, -35.0 / 12, 11.0 / 4, -11.0 / 8, 7.0 / 24},
                              {13.0 / 24, -8.0 / 3, 21.0 / 4, -31.0 / 6, 61.0 / 24, -1.0 / 2},
                              {-5.0 / 24, 25.0 / 24, -25.0 / 12, 25.0 / 12, -25.0 / 24, 5.0 / 24}},
};

double vring_semicircle(int width, double distance) {
  return exp(2.4 * width * (sqrt(fabs(1 - square(2 * distance / width))) - 1));
}

void vring_window_weights(vring_window window, double past, double *weight) {
  for (int k = 0; k < window.width; k++) {
    weight[k] = window.shape == VRING_WINDOW_SEMICIRCLE
                    ? vring_semicircle(window.width, k + 1 - window.width / 2.0 - past)
                    : 0;
    for (int power = window.width - 1; power >= 0 && window.shape != VRING_WINDOW_SEMICIRCLE; power--)
      weight[k] = weight[k] * past + vring_window_polynomials[window.shape][power][k];
  }
}
