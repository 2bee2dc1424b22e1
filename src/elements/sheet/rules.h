/* The rules and defaults of a case with a sheet. */
#ifndef VRING_ELEMENTS_SHEET_RULES_H
#define VRING_ELEMENTS_SHEET_RULES_H

#include "input/settings.h"

vring_status vring_sheet_rules(vring_settings *settings);

#endif
