#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char message[VRING_MESSAGE_SIZE];

void vring_error_set(const char *format, ...) {
  char fresh[VRING_MESSAGE_SIZE] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fresh, sizeof fresh, format, arguments);
  va_end(arguments);
  memcpy(message, fresh, sizeof message);
}

const char *vring_error_message(void) { return message; }

const char *vring_version(void) { return VRING_VERSION; }
