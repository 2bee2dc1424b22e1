#include "input/data/units.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/maths.h"
#include "base/text.h"

typedef struct {
  const char *spellings[8]; /* shell patterns, in either case */
  double size;
} named_size;

/* Micro is a u, or a mu in UTF-8 or Windows-1252. */
static const named_size lengths[] = {
    {{"m", "meter*", "metre*"}, 1},
    {{"km"}, 1e3},
    {{"dm"}, 0.1},
    {{"cm", "centimet*"}, 0.01},
    {{"mm", "millimet*"}, 1e-3},
    {{"um", "\xc2\xb5m", "\xce\xbcm", "\xb5m", "micron*", "micromet*"}, 1e-6},
    {{"nm"}, 1e-9},
    {{"in", "inch*"}, 0.0254},
    {{"ft", "feet", "foot"}, 0.3048}};
static const named_size times[] = {{{"s", "sec", "second*"}, 1},
                                   {{"ms", "msec"}, 1e-3},
                                   {{"us", "\xc2\xb5s", "\xce\xbcs", "\xb5s"}, 1e-6},
                                   {{"min"}, 60},
                                   {{"h", "hr"}, 3600}};

static double size_of(const char *name, const named_size *sizes, int count) {
  for (int i = 0; i < count; i++)
    if (vring_matches_any(name, sizes[i].spellings)) return sizes[i].size;
  return 0;
}

double vring_unit_of_time(const char *text) { return size_of(text, times, LENGTH(times)); }

/* The length of the letters that start the text. A raised 2 or 3 is none. */
static size_t letters_in(const char *text) {
  size_t length = 0;
  for (;; length++) {
    const char *next = text + length + (text[length] == '\xc2');
    if (isascii(*next) ? !isalpha(*next) : *next == '\xb2' || *next == '\xb3') return length;
  }
}

vring_unit vring_unit_of(vring_span text) {
  vring_unit unit = {0};
  snprintf(unit.text, sizeof unit.text, "%.*s", (int)text.length, text.text);
  char words[2][sizeof unit.text] = {"", ""};
  int count = 0;
  for (const char *at = unit.text; *at && count < 2; at += max64((int64_t)letters_in(at), 1))
    if (letters_in(at) > 0) memcpy(words[count++], at, letters_in(at));

  const bool divides = strchr(unit.text, '/') || strstr(unit.text, "-1");
  if (count == 1 && !strchr(unit.text, '/') && divides && strcmp(words[0], "ms") == 0)
    return (vring_unit){.text = "m/s", .metres = 1, .seconds = 1};
  unit.metres = size_of(words[0], lengths, LENGTH(lengths));
  unit.is_pixels = vring_matches_any(words[0], (const char *const[]){"px", "pix", "pixel*", NULL});
  if (divides && count > 0) unit.seconds = vring_unit_of_time(words[count - 1]);
  return unit;
}
