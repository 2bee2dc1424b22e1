#include "input/values.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/blame.h"

static void write_numbers(const double *numbers, int count, vring_text *text) {
  vring_text_add(text, "[");
  for (int i = 0; i < count; i++) {
    vring_text_add(text, "%s", i > 0 ? ", " : "");
    vring_text_add_real(text, numbers[i]);
  }
  vring_text_add(text, "]");
}

static void write_names(const char *lines, vring_text *text) {
  for (const char *line = lines; *line; line = strchr(line, '\n') + 1) {
    TEXT(name);
    vring_text_append(&name, line, strcspn(line, "\n"));
    vring_text_add(text, "%s", line > lines ? ", " : "[");
    vring_text_add_quoted(text, vring_text_string(&name));
    text->failed |= name.failed;
  }
  vring_text_add(text, "]");
}

static int row_length(const vring_entry *entry, int start) {
  int length = entry->columns;
  while (entry->type == VRING_VALUE_RAGGED && isnan(entry->numbers[start + length - 1])) length--;
  return length;
}

void vring_value_write(const vring_entry *entry, vring_text *text) {
  switch (entry->type) {
    case VRING_VALUE_BOOLEAN:
      vring_text_add(text, "%s", entry->number != 0 ? "true" : "false");
      break;
    case VRING_VALUE_INTEGER:
    case VRING_VALUE_REAL:
      vring_text_add_real(text, entry->number);
      break;
    case VRING_VALUE_STRING:
      vring_text_add_quoted(text, entry->string);
      break;
    case VRING_VALUE_LIST:
      write_numbers(entry->numbers, entry->count, text);
      break;
    case VRING_VALUE_NAMES:
      write_names(entry->string, text);
      break;
    case VRING_VALUE_ROWS:
    case VRING_VALUE_RAGGED:
      for (int i = 0; i < entry->count; i += entry->columns) {
        vring_text_add(text, "%s", i > 0 ? ", " : "[");
        write_numbers(entry->numbers + i, row_length(entry, i), text);
      }
      vring_text_add(text, "]");
      break;
    default:
      vring_text_add(text, "%s",
                     entry->type == VRING_VALUE_TABLE ? "a table" : "a date, or a mixed or ragged list");
  }
}

static vring_status mismatch(const vring_settings *settings, const vring_entry *entry, const char *wanted) {
  TEXT(found);
  vring_value_write(entry, &found);
  return BAD_KEY(settings, entry->key, "is %.80s, but must be %s", vring_text_string(&found), wanted);
}

static vring_status check_range(const vring_settings *settings, const vring_key *key,
                                const vring_entry *entry, double value) {
  if (!isfinite(value) && value != key->high) return mismatch(settings, entry, "finite");
  if (value >= key->low && value <= key->high) return VRING_OK;
  TEXT(wanted);
  vring_text_add(&wanted, "%sfrom %g to %g", key->low > 0 && value <= 0 ? "positive, " : "", key->low,
                 key->high);
  return mismatch(settings, entry, vring_text_string(&wanted));
}

/* Letter case does not matter, and a hyphen or a space may stand for an underscore. */
static bool same_word(const char *typed, const char *known) {
  for (; *typed && *known; typed++, known++)
    if (tolower((unsigned char)*typed) != *known && !(*known == '_' && strchr("- ", *typed))) return false;
  return *typed == *known;
}

static vring_status store_choice(const vring_settings *settings, const vring_key *key,
                                 const vring_entry *entry, int *choice) {
  TEXT(wanted);
  for (*choice = 0; key->choices[*choice]; ++*choice) {
    if (entry->type == VRING_VALUE_STRING && same_word(entry->string, key->choices[*choice])) return VRING_OK;
    vring_text_add(&wanted, "%s\"%s\"", *choice > 0 ? ", " : "one of ", key->choices[*choice]);
  }
  return mismatch(settings, entry, vring_text_string(&wanted));
}

static vring_status store_numbers(const vring_settings *settings, const vring_key *key,
                                  const vring_entry *entry, void *destination) {
  const int width = key->type == VRING_KEY_TRIPLES ? 3 : settings->dimension;
  const bool flat = entry->type == VRING_VALUE_LIST;
  if (key->type == VRING_KEY_POINT || key->type == VRING_KEY_SPIN) {
    if (!flat || entry->count != width)
      return mismatch(settings, entry, width == 3 ? "3 numbers, as [x, y, z]" : "2 numbers, as [x, y]");
    memcpy(destination, entry->numbers, (size_t)width * sizeof(double));
  } else if (key->type == VRING_KEY_LIST) {
    if (!flat) return mismatch(settings, entry, "a list of numbers, such as [1, 2]");
    *(vring_list *)destination = (vring_list){entry->numbers, entry->count};
  } else {
    if (flat ? entry->count > 0 : entry->type != VRING_VALUE_ROWS || entry->columns != width)
      return mismatch(
          settings, entry,
          width == 3 ? "a list of triples, as [[1, 0, 0], ...]" : "a list of pairs, as [[1, 0], ...]");
    *(vring_list *)destination = (vring_list){entry->numbers, entry->count / width};
  }
  for (int i = 0; i < entry->count; i++) TRY(check_range(settings, key, entry, entry->numbers[i]));
  return VRING_OK;
}

static vring_status store_heave(const vring_settings *settings, const vring_key *key,
                                const vring_entry *entry, vring_list *rows) {
  const int width = settings->dimension + 2;
  if (entry->type == VRING_VALUE_LIST ? entry->count > 0
                                      : entry->type != VRING_VALUE_ROWS || entry->columns != width)
    return mismatch(settings, entry,
                    width == 5 ? "rows of an amplitude, a frequency and a phase, as [[ax, ay, az, f, phase]]"
                               : "rows of an amplitude, a frequency and a phase, as [[ax, ay, f, phase]]");
  *rows = (vring_list){entry->numbers, entry->count / width};
  for (int i = 0; i < entry->count; i++) TRY(check_range(settings, key, entry, entry->numbers[i]));
  return VRING_OK;
}

static vring_status store_waves(const vring_settings *settings, const vring_key *key,
                                const vring_entry *entry, vring_waves *waves) {
  static const char wanted[] =
      "rows of a whole mode number from 0, two amplitudes and perhaps a phase, as [[2, 0.1, 0], [3, 0, 0.1, "
      "1.5]]";
  *waves = (vring_waves){0};
  if (entry->type == VRING_VALUE_LIST && entry->count == 0) return VRING_OK;
  if ((entry->type != VRING_VALUE_ROWS && entry->type != VRING_VALUE_RAGGED) || entry->columns > 4)
    return mismatch(settings, entry, wanted);
  *waves =
      (vring_waves){.rows = entry->numbers, .count = entry->count / entry->columns, .width = entry->columns};
  if (waves->count > VRING_MOST_WAVES)
    return BAD_KEY(settings, entry->key, "has %d rows; the limit is %d", waves->count, VRING_MOST_WAVES);

  for (int start = 0; start < entry->count; start += entry->columns) {
    const double *row = entry->numbers + start;
    const int length = row_length(entry, start);
    if (length < 3 || row[0] < 0 || row[0] != floor(row[0])) return mismatch(settings, entry, wanted);
    for (int i = 0; i < length; i++) TRY(check_range(settings, key, entry, row[i]));
  }
  return VRING_OK;
}

static vring_status store_lengths(const vring_settings *settings, const vring_key *key,
                                  const vring_entry *entry, double *lengths) {
  const bool is_one = entry->type == VRING_VALUE_INTEGER || entry->type == VRING_VALUE_REAL;
  if (!is_one && (entry->type != VRING_VALUE_LIST || entry->count != settings->dimension))
    return mismatch(settings, entry,
                    settings->dimension == 3
                        ? "a number, or one for each axis with 0 where there is none, as [0, 0, 8.5]"
                        : "a number, or one for each axis with 0 where there is none, as [8.5, 0]");
  for (int d = 0; d < settings->dimension; d++) {
    lengths[d] = is_one ? entry->number : entry->numbers[d];
    if (is_one || lengths[d] != 0) TRY(check_range(settings, key, entry, lengths[d]));
  }
  return VRING_OK;
}

static vring_status store_columns(const vring_settings *settings, const vring_entry *entry,
                                  vring_column_list *columns) {
  static const char wanted[] =
      "a list of up to 7 names, or of numbers from 1, such as [\"X\", \"Y\"] or [2, 3]";
  const char *line = entry->type == VRING_VALUE_NAMES ? entry->string : "";
  const int numbers = entry->type == VRING_VALUE_LIST ? entry->count : 0;
  for (columns->count = 0; *line || columns->count < numbers; columns->count++) {
    if (columns->count == VRING_MOST_COLUMNS) return mismatch(settings, entry, wanted);
    const vring_span name = {line, strcspn(line, "\n")};
    const bool is_name = *line && strspn(line, "-0123456789") < name.length;
    const double number = *line ? strtod(line, NULL) : entry->numbers[columns->count];
    if (!is_name && !(number >= 1 && number <= VRING_MOST_FIELDS && number == floor(number)))
      return mismatch(settings, entry, wanted);
    columns->name[columns->count] = is_name ? name : (vring_span){0};
    columns->number[columns->count] = is_name ? 0 : (int)number;
    line += *line ? name.length + 1 : 0;
  }
  return columns->count > 0 ? VRING_OK : mismatch(settings, entry, wanted);
}

vring_status vring_value_store(const vring_settings *settings, const vring_key *key, const vring_entry *entry,
                               void *destination) {
  const bool number = entry->type == VRING_VALUE_INTEGER || entry->type == VRING_VALUE_REAL;
  switch (key->type) {
    case VRING_KEY_REAL:
      if (!number) return mismatch(settings, entry, "a number");
      *(double *)destination = entry->number;
      return check_range(settings, key, entry, entry->number);
    case VRING_KEY_WHOLE:
      if (!number || entry->number != floor(entry->number))
        return mismatch(settings, entry, "a whole number");
      TRY(check_range(settings, key, entry, entry->number));
      *(int64_t *)destination = (int64_t)entry->number;
      return VRING_OK;
    case VRING_KEY_BOOLEAN:
      *(bool *)destination = entry->number != 0;
      return entry->type == VRING_VALUE_BOOLEAN ? VRING_OK : mismatch(settings, entry, "true or false");
    case VRING_KEY_CHOICE:
      return store_choice(settings, key, entry, destination);
    case VRING_KEY_COLUMNS:
      return store_columns(settings, entry, destination);
    case VRING_KEY_WAVES:
      return store_waves(settings, key, entry, destination);
    case VRING_KEY_HEAVE:
      return store_heave(settings, key, entry, destination);
    case VRING_KEY_LENGTHS:
      return store_lengths(settings, key, entry, destination);
    case VRING_KEY_SPIN:
      if (settings->dimension == 3) return store_numbers(settings, key, entry, destination);
      if (!number) return mismatch(settings, entry, "one number, positive for anticlockwise");
      ((double *)destination)[2] = entry->number;
      return check_range(settings, key, entry, entry->number);
    case VRING_KEY_STRING:
    case VRING_KEY_FILE:
      *(const char **)destination = entry->string;
      return entry->type == VRING_VALUE_STRING && (*entry->string || key->fallback)
                 ? VRING_OK
                 : mismatch(settings, entry, "a name in quotes");
    default:
      return store_numbers(settings, key, entry, destination);
  }
}
