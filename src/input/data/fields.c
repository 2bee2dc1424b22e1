#include "input/data/fields.h"

#include <ctype.h>
#include <string.h>

#include "base/maths.h"

/* DOS programs end a file with 0x1a. */
static bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1a; }
static bool is_quote(char c) { return c == '"' || c == '\''; }

static vring_span trimmed(const char *start, const char *end) {
  for (;;) {
    /* A no-break space is 0xa0, after 0xc2 in UTF-8. */
    if (start < end && (is_blank(*start) || is_quote(*start) || *start == '\xa0'))
      start++;
    else if (start < end && (is_blank(end[-1]) || is_quote(end[-1]) ||
                             (end - start > 1 && end[-1] == '\xa0' && isascii(end[-2]))))
      end--;
    else if (end - start > 1 && memcmp(start, "\xc2\xa0", 2) == 0)
      start += 2;
    else if (end - start > 1 && memcmp(end - 2, "\xc2\xa0", 2) == 0)
      end -= 2;
    else
      return (vring_span){start, (size_t)(end - start)};
  }
}

/* A cell such as #N/A must be reported, and not skipped as a comment. */
static bool is_spreadsheet_error(const char *text) {
  static const char *const errors[] = {"#N/A",  "#NV",   "#DIV/0!", "#VALUE!",
                                       "#REF!", "#NUM!", "#NAME?",  "#NULL!"};
  for (int i = 0; i < LENGTH(errors); i++)
    if (strncmp(text, errors[i], strlen(errors[i])) == 0) return true;
  const size_t marks = strspn(text, "#"); /* a column too narrow for its number */
  return marks > 2 && text[marks] && strchr(",;\t", text[marks]);
}

vring_span vring_without_comment(vring_span line) {
  if (strcspn(line.text, "#%!/\n") >= line.length) return line;
  bool quoted = false;
  for (size_t i = 0; i < line.length; i++) {
    const char c = line.text[i];
    const bool marker = c == '#' || c == '%' || c == '!' || (c == '/' && line.text[i + 1] == '/');
    quoted ^= c == '"';
    /* Not within a word, as in 50%. */
    const bool own_word = i == 0 || is_blank(line.text[i - 1]) || (c == '#' && is_blank(line.text[i + 1]));
    if (marker && !quoted && own_word && !is_spreadsheet_error(line.text + i))
      return (vring_span){line.text, i};
  }
  return line;
}

/* The length of a name such as |V| that starts at `i`, or 0. Its bars separate nothing. */
static size_t magnitude_at(vring_span line, size_t i) {
  if (line.text[i] != '|' || (i > 0 && !strchr(" \t,;", line.text[i - 1]))) return 0;
  size_t end = i + 1;
  while (end < line.length && isalpha((unsigned char)line.text[end])) end++;
  const bool closes = end > i + 1 && end < line.length && line.text[end] == '|';
  return closes && (end + 1 == line.length || strchr(" \t,;", line.text[end + 1])) ? end + 1 - i : 0;
}

char vring_guess_separator(vring_span line) {
  bool seen[256] = {false}, quoted = false, loose_comma = false;
  while (line.length > 0 && is_blank(*line.text)) {
    line.text++;
    line.length--;
  }
  while (line.length > 0 && (is_blank(line.text[line.length - 1]) || line.text[line.length - 1] == ';'))
    line.length--;
  int commas_in_word = 0;
  for (size_t i = 0; i < line.length; i++) {
    i += magnitude_at(line, i);
    if (i == line.length) break;
    const char c = line.text[i];
    quoted ^= c == '"';
    if (quoted) continue;
    seen[(unsigned char)c] = true;
    commas_in_word = is_blank(c) ? 0 : commas_in_word + (c == ',');
    /* A decimal comma stands between two digits, once in a word. */
    if (c == ',')
      loose_comma |= commas_in_word > 1 || i == 0 || !isdigit((unsigned char)line.text[i - 1]) ||
                     !isdigit((unsigned char)line.text[i + 1]);
  }
  for (const char *c = ";|"; *c; c++)
    if (seen[(unsigned char)*c]) return *c;
  if (loose_comma || (seen[','] && !seen[' '] && !seen['\t'])) return ',';
  return seen['\t'] ? '\t' : ' ';
}

void vring_split_fields(vring_span line, char separator, vring_fields *fields) {
  const char *at = line.text;
  const char *end = at + line.length;
  for (fields->count = 0; at < end && fields->count < VRING_MOST_FIELDS; at++) {
    while (at < end && (separator == ' ' ? is_blank(*at) : *at == ' ')) at++;
    const char *start = at;
    if (at < end && *at == '"') {
      const char *closing = memchr(at + 1, '"', (size_t)(end - at - 1));
      if (closing) at = closing;
    }
    while (at < end && *at != separator && (separator != ' ' || !is_blank(*at))) at++;
    const char *stop = at;
    while (stop > start && stop == end && (stop[-1] == ';' || stop[-1] == ','))
      stop--; /* MATLAB ends a row so */
    const vring_span field = trimmed(start, stop);
    const bool unit = separator == ' ' && field.length > 1 && strchr("([", *field.text) &&
                      strchr(")]", field.text[field.length - 1]);
    vring_span *named = &fields->field[fields->count - (unit && fields->count > 0)];
    if (unit && fields->count > 0)
      named->length = (size_t)(field.text + field.length - named->text);
    else
      fields->field[fields->count++] = field;
  }
  fields->with_empty = fields->count + (separator != ' ' && line.length > 0 && end[-1] == separator);
  while (fields->count > 0 && fields->field[fields->count - 1].length == 0) fields->count--;
}

void vring_drop_empty_fields(vring_fields *fields) {
  int kept = 0;
  for (int i = 0; i < fields->count; i++)
    if (fields->field[i].length > 0) fields->field[kept++] = fields->field[i];
  fields->count = kept;
}
