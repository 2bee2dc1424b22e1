/* An entry's value against its key: checking it, storing it, and writing it as TOML. */
#ifndef VRING_INPUT_VALUES_H
#define VRING_INPUT_VALUES_H

#include "input/keys.h"

/* Stores at `destination`, which may then point into the entry. */
vring_status vring_value_store(const vring_settings *settings, const vring_key *key, const vring_entry *entry,
                               void *destination);
void vring_value_write(const vring_entry *entry, vring_text *text);

#endif
