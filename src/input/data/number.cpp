// C++ for std::from_chars, which rounds correctly and is several times faster than strtod.
#include "input/data/number.h"

#include <locale.h>

#include <charconv>
#include <cstdlib>
#include <cstring>

namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool parse_slowly(const char *text, size_t length, double *value) {
  static const locale_t plain_locale = newlocale(LC_NUMERIC_MASK, "C", nullptr);
  char plain[128];
  size_t size = 0;
  if (length == 0 || length > sizeof plain / 2 - 1 || !plain_locale) return false;
  for (size_t i = 0; i < length; i++) {
    char c = text[i];
    if (length - i >= 3 && std::memcmp(text + i, "\xe2\x88\x92", 3) == 0) c = '-', i += 2;
    if (c == 'x' || c == 'X' || c == ' ') return false;
    const bool bare_exponent = (c == '-' || c == '+') && i > 0 && is_digit(text[i - 1]) && length - i == 4 &&
                               std::memchr(text, '.', i);
    if (bare_exponent) plain[size++] = 'e';
    plain[size++] = c == ',' ? '.' : std::strchr("dDqQ", c) ? 'e' : c;
  }
  plain[size] = '\0';
  char *end = nullptr;
  *value = strtod_l(plain, &end, plain_locale);
  return end == plain + size;
}

}  // namespace

bool vring_number_parse(const char *text, size_t length, double *value) {
#ifdef __cpp_lib_to_chars
  const std::from_chars_result result = std::from_chars(text, text + length, *value);
  if (result.ec == std::errc() && result.ptr == text + length) return true;
#endif
  return parse_slowly(text, length, value);
}
