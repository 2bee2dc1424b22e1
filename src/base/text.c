#include "base/text.h"

#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool make_room(vring_text *text, size_t more) {
  if (text->failed) return false;
  if (text->length + more < text->capacity) return true;
  const size_t capacity = 2 * text->length + more + 64;
  char *data = realloc(text->data, capacity);
  text->failed = !data;
  if (data) {
    text->data = data;
    text->capacity = capacity;
  }
  return !text->failed;
}

void vring_text_append(vring_text *text, const char *bytes, size_t length) {
  if (!make_room(text, length)) return;
  if (length > 0) memcpy(text->data + text->length, bytes, length);
  text->length += length;
  text->data[text->length] = '\0';
}

void vring_text_add(vring_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  if (length < 0) text->failed = true;
  if (!make_room(text, (size_t)length)) return;
  va_start(arguments, format);
  vsnprintf(text->data + text->length, (size_t)length + 1, format, arguments);
  va_end(arguments);
  text->length += (size_t)length;
}

void vring_text_add_real(vring_text *text, double value) {
  char digits[32];
  for (int precision = 15; precision <= 17; precision++) {
    snprintf(digits, sizeof digits, "%.*g", precision, value);
    if (strtod(digits, NULL) == value) break;
  }
  vring_text_add(text, "%s", isnan(value) ? "nan" : digits);
}

void vring_text_add_row(vring_text *text, const double *values, int count) {
  for (int i = 0; i < count; i++) {
    vring_text_add_real(text, values[i]);
    vring_text_add(text, "%s", i + 1 < count ? "," : "\n");
  }
}

size_t vring_utf8_length(const unsigned char *s) {
  const size_t length = *s < 0xc2 ? 0 : *s < 0xe0 ? 2 : *s < 0xf0 ? 3 : *s < 0xf5 ? 4 : 0;
  for (size_t i = 1; i < length; i++)
    if ((s[i] & 0xc0) != 0x80) return 0;
  const bool overlong = (*s == 0xe0 && s[1] < 0xa0) || (*s == 0xf0 && s[1] < 0x90);
  const bool not_unicode = (*s == 0xed && s[1] > 0x9f) || (*s == 0xf4 && s[1] > 0x8f);
  return overlong || not_unicode ? 0 : length;
}

void vring_text_add_quoted(vring_text *text, const char *string) {
  vring_text_add(text, "\"");
  for (const unsigned char *c = (const unsigned char *)string; *c; c++) {
    const size_t length = vring_utf8_length(c);
    if (length > 0) {
      vring_text_append(text, (const char *)c, length);
      c += length - 1;
      continue;
    }
    const bool control = *c < 0x20 || *c >= 0x7f; /* or a stray byte, which is taken as Latin-1 */
    vring_text_add(text, control ? "\\u%04x" : *c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
  }
  vring_text_add(text, "\"");
}

void vring_text_add_bytes(vring_text *text, double bytes) {
  static const char *const units[] = {"B", "kB", "MB", "GB", "TB", "PB"};
  int unit = 0;
  for (; bytes >= 999.5 && unit < 5; unit++) bytes /= 1000;
  vring_text_add(text, "%.3g %s", bytes, units[unit]);
}

void vring_text_add_duration(vring_text *text, double seconds) {
  const double whole = round(seconds);
  if (seconds < 59.5) {
    vring_text_add(text, "%.2g s", seconds);
  } else if (whole < 3600) {
    vring_text_add(text, "%.0f min %.0f s", floor(whole / 60), fmod(whole, 60));
  } else if (whole < 72 * 3600) {
    vring_text_add(text, "%.0f h %.0f min", floor(whole / 3600), floor(fmod(whole, 3600) / 60));
  } else {
    vring_text_add(text, "%.3g days", seconds / 86400);
  }
}

const char *vring_text_string(const vring_text *text) { return text->data ? text->data : ""; }

vring_status vring_text_status(const vring_text *text) {
  return text->failed ? FAIL("out of memory while building text") : VRING_OK;
}

void vring_text_free(vring_text *text) {
  free(text->data);
  *text = (vring_text){0};
}

bool vring_matches_any(const char *name, const char *const *patterns) {
  while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD) != 0) patterns++;
  return *patterns;
}
