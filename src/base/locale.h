/* Numbers and letters are read and written as in the C locale, whatever the host has chosen. */
#ifndef VRING_BASE_LOCALE_H
#define VRING_BASE_LOCALE_H

#include <locale.h>
#include "base/error.h"

/* For this thread, until the end of the enclosing scope. Every public call that handles text starts with it.
 */
#define IN_C_LOCALE() \
  RELEASED_BY(vring_locale_leave) __attribute__((unused)) locale_t hosts_locale = vring_locale_enter()

locale_t vring_locale_enter(void);
void vring_locale_leave(const locale_t *hosts);

#endif
