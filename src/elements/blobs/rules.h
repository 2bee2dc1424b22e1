/* The rules and defaults of a case with blobs. */
#ifndef VRING_ELEMENTS_BLOBS_RULES_H
#define VRING_ELEMENTS_BLOBS_RULES_H

#include "input/settings.h"

vring_status vring_blob_rules(vring_settings *settings);

/* Whether the user has turned rezoning off, rather than left it out. */
static inline bool vring_blobs_forgo_rezoning(const vring_settings *settings) {
  return settings->rezone.method == VRING_REZONE_NONE && vring_settings_given(settings, "rezone.method");
}

#endif
