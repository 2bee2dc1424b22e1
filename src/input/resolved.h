/* The case with every default and override filled in. */
#ifndef VRING_INPUT_RESOLVED_H
#define VRING_INPUT_RESOLVED_H

#include "input/settings.h"

/* As TOML that runs again as it is. */
vring_status vring_resolved_write(const vring_settings *settings, vring_text *text);

/* Only what gives a snapshot's elements their meaning: the fluid, the domain, the kernel, the bodies and the
 * section. */
vring_status vring_resolved_write_physics(const vring_settings *settings, vring_text *text);

/* Reads either back. */
vring_status vring_resolved_read(const char *toml, vring_entries *entries);

/* Lists the keys that a restart may not change and that differ from `earlier`. */
vring_status vring_resolved_compare(const vring_settings *settings, const vring_entries *earlier,
                                    vring_text *differences);

#endif
