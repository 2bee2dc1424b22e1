/* From domain.period and the [[mirror]] tables to a domain. */
#ifndef VRING_INPUT_DOMAIN_RULES_H
#define VRING_INPUT_DOMAIN_RULES_H

#include "input/settings.h"

/* Fills in settings->field.domain and, where there is a grid, its spacing. */
vring_status vring_settings_lay_domain(vring_settings *settings);

#endif
