/* Raising and passing on errors. */
#ifndef VRING_BASE_ERROR_H
#define VRING_BASE_ERROR_H

#include "vring/status.h"

enum { VRING_MESSAGE_SIZE = 2048 };

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Sets what vring_error_message() returns. An argument may be the present message. */
void vring_error_set(const char *format, ...) PRINTF_LIKE(1);

#define FAIL(...) (vring_error_set(__VA_ARGS__), VRING_FAILED)
#define REFUSE(...) (vring_error_set(__VA_ARGS__), VRING_BAD_INPUT)

#define TRY(call)                        \
  do {                                   \
    const vring_status tried = (call);   \
    if (tried != VRING_OK) return tried; \
  } while (0)

/* For the pointers that a public function is given. */
#define REQUIRE(pointer) TRY((pointer) ? VRING_OK : REFUSE("`%s` is NULL", #pointer))

/* Calls `release(&variable)` when the variable leaves scope, so that TRY leaks nothing. */
#define RELEASED_BY(release) __attribute__((cleanup(release)))

#endif
