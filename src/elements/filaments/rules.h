/* The rules and defaults of a case with filaments. */
#ifndef VRING_ELEMENTS_FILAMENTS_RULES_H
#define VRING_ELEMENTS_FILAMENTS_RULES_H

#include "input/settings.h"

vring_status vring_filament_rules(vring_settings *settings);

double vring_default_max_length(const vring_kernel_shape *kernel);

#endif
