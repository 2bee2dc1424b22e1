/* Keys that a case gives, and that change nothing in it. */
#ifndef VRING_INPUT_IDLE_KEYS_H
#define VRING_INPUT_IDLE_KEYS_H

#include "base/notices.h"
#include "input/settings.h"

/* Adds a note for each, with the reason. Call it once the rules have been applied. `is_field` is false for
 * single vortices. */
void vring_note_idle_keys(const vring_settings *settings, bool is_on_mesh, bool is_field,
                          vring_notices *notices);

#endif
