/* Raising and passing on errors. */
#ifndef VRING_BASE_ERROR_H
#define VRING_BASE_ERROR_H

#include <stdbool.h>

#include "vring/status.h"

enum { VRING_MESSAGE_SIZE = 2048 };

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Sets what vring_error_message() returns. An argument may be the present message. */
void vring_error_set(const char *format, ...) PRINTF_LIKE(1);

#define FAIL(...) (vring_error_set(__VA_ARGS__), VRING_FAILED)
#define REFUSE(...) (vring_error_set(__VA_ARGS__), VRING_BAD_INPUT)
/* A failure that may strike between any two messages. On a rank of several it aborts the job. */
#define FATAL(...) (vring_error_set(__VA_ARGS__), vring_error_mark_fatal(), VRING_FAILED)
void vring_error_mark_fatal(void);
/* Whether there has been one since the last call. */
bool vring_error_take_fatal(void);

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
