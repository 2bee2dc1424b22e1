/* The case with every default and override filled in. */
#ifndef VRING_INPUT_RESOLVED_H
#define VRING_INPUT_RESOLVED_H

#include "input/settings.h"

/* As TOML that runs again as it is. */
vring_status vring_resolved_write(const vring_settings *settings, vring_text *text);

/* Lists the keys that a restart may not change and that differ from `earlier`, a resolved copy. */
vring_status vring_resolved_compare(const vring_settings *settings, const char *earlier,
                                    vring_text *differences);

/* Gives a key that is left to its default the value that it had in the `earlier` case. */
vring_status vring_resolved_inherit(vring_settings *settings, const char *earlier);

#endif
