/* The rules and defaults of a case with blobs. */
#ifndef VRING_ELEMENTS_BLOBS_RULES_H
#define VRING_ELEMENTS_BLOBS_RULES_H

#include "input/settings.h"

vring_status vring_blob_rules(vring_settings *settings);

#endif
