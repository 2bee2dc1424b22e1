#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[VRING_MESSAGE_SIZE];
static _Thread_local bool is_fatal;

void vring_error_set(const char *format, ...) {
  char fresh[VRING_MESSAGE_SIZE] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fresh, sizeof fresh, format, arguments);
  va_end(arguments);
  memcpy(message, fresh, sizeof message);
}

void vring_error_mark_fatal(void) { is_fatal = true; }

bool vring_error_take_fatal(void) {
  const bool was_fatal = is_fatal;
  is_fatal = false;
  return was_fatal;
}

const char *vring_error_message(void) { return message; }

const char *vring_version(void) { return VRING_VERSION; }
