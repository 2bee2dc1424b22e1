/* The rules and defaults of [[body]], [[outflow]], [les] and [isotropic]. */
#ifndef VRING_ELEMENTS_TERMS_RULES_H
#define VRING_ELEMENTS_TERMS_RULES_H

#include "input/settings.h"

/* Before the kind's own. */
vring_status vring_term_rules(vring_settings *settings);

#endif
