#include "input/data/davis.h"

#include <stdio.h>
#include <strings.h>

#include "input/data/number.h"

bool vring_davis_recognise(vring_span line, vring_davis *davis) {
  if (line.length < 6 || strncasecmp(line.text, "#DaVis", 6) != 0) return false;
  vring_fields words;
  vring_split_fields(line, ' ', &words);
  *davis = (vring_davis){0};
  int numbers = 0;
  double value = 0;
  while (3 + numbers < words.count &&
         vring_number_parse(words.field[3 + numbers].text, words.field[3 + numbers].length, &value))
    davis->rows = ++numbers > 2 ? davis->rows * value : value;

  /* Pairs of a quantity and its unit follow, the velocity's last. */
  const int pairs = (words.count - 3 - numbers) / 2;
  if (numbers < 3 || pairs < 3) return false;
  const vring_span length = words.field[4 + numbers];
  const vring_span speed = words.field[words.count - 1];
  davis->positions = pairs - 1;
  snprintf(davis->length_unit, sizeof davis->length_unit, "%.*s", (int)length.length, length.text);
  snprintf(davis->speed_unit, sizeof davis->speed_unit, "%.*s", (int)speed.length, speed.text);
  return true;
}
