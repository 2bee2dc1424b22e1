/* The rules of [[ring]], [[line]], [[curve]] and [[hill]] that do not depend on the kind of element. */
#ifndef VRING_INPUT_VORTEX_RULES_H
#define VRING_INPUT_VORTEX_RULES_H

#include "input/settings.h"

vring_status vring_vortex_rules(vring_settings *settings);

/* Makes each entry of a filament's shift a whole number of periods, and refuses in the name of `key` one that
 * is not near that. */
vring_status vring_fit_shift(const vring_settings *settings, const char *key, double shift[3]);

#endif
