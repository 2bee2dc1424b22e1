/* Numbers as programs and spreadsheets write them. */
#ifndef VRING_INPUT_NUMBER_H
#define VRING_INPUT_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Whether all `length` characters are one number. Takes a leading +, Unicode's minus, a decimal comma, and
 * Fortran's exponents: 1.0D-3 and 1.0-100. The locale does not matter. Infinities and NaN count as numbers.
 */
bool vring_number_parse(const char *text, size_t length, double *value);

#ifdef __cplusplus
}
#endif
#endif
