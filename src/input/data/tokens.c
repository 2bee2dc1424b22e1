#include "input/data/tokens.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "input/data/number.h"

static vring_status unreadable(const char *path) {
  return REFUSE("%s: cannot be read: %s", path, strerror(errno));
}

/* Whether rows of numbers have commas that part nothing, by the rule of a table's rows, and no points. An
 * STL's rows follow the word vertex. */
static bool shows_decimal_commas(const char *text) {
  bool has_comma = false;
  for (const char *line = text; *line; line += strspn(line, "\r\n")) {
    line += strspn(line, " \t");
    line += strncasecmp(line, "vertex", 6) == 0 ? 6 : 0;
    const vring_span row = {line, strcspn(line, "\r\n")};
    line += row.length;
    if (!*line || strspn(row.text, "0123456789+-.,;eEdD \t") < row.length) continue;
    if (memchr(row.text, '.', row.length)) return false;
    if (!memchr(row.text, ',', row.length)) continue;
    if (vring_guess_separator(row) == ',' &&
        memchr(row.text, ',', row.length) != memrchr(row.text, ',', row.length))
      return false;
    has_comma |= vring_guess_separator(row) != ',';
  }
  return has_comma;
}

vring_tokens vring_tokens_of(const vring_input_file *file) {
  return (vring_tokens){.path = file->path,
                        .stream = file->stream,
                        .has_decimal_commas = shows_decimal_commas(file->head),
                        .line = 1};
}

vring_status vring_tokens_seek(vring_tokens *tokens, int64_t offset, int64_t line) {
  tokens->line = line;
  tokens->is_held = tokens->has_ended = false;
  return fseeko(tokens->stream, offset, SEEK_SET) == 0 ? VRING_OK : unreadable(tokens->path);
}

static bool is_line_end(int c) { return c == '\n' || c == '\r' || c == EOF; }

bool vring_tokens_skip_line(vring_tokens *tokens) {
  bool is_blank = true;
  int c = getc_unlocked(tokens->stream);
  for (; !is_line_end(c); c = getc_unlocked(tokens->stream)) is_blank &= c == ' ' || c == '\t';
  if (c == '\r' && (c = getc_unlocked(tokens->stream)) != '\n') ungetc(c, tokens->stream);
  tokens->line++;
  return is_blank;
}

static bool parts_words(const vring_tokens *tokens, int c) {
  return c <= ' ' || c == ';' || (c == ',' && !tokens->has_decimal_commas);
}

/* The first character of the next word. At the end of the file, the line stays that of the last word. */
static int skip_to_word(vring_tokens *tokens) {
  const int64_t line = tokens->line;
  for (;;) {
    const int c = getc_unlocked(tokens->stream);
    if (c == EOF) tokens->line = line;
    if (c == EOF || !(parts_words(tokens, c) || c == ',' || c == '#')) return c;
    if (c != '#' && !is_line_end(c)) continue;
    ungetc(c, tokens->stream);
    vring_tokens_skip_line(tokens);
  }
}

/* Text that is too long for the word is cut short, since only titles are. */
static vring_status read_enclosed(vring_tokens *tokens, int closing) {
  size_t length = 0;
  for (int c = getc_unlocked(tokens->stream); c != closing; c = getc_unlocked(tokens->stream)) {
    if (is_line_end(c)) return BAD_WORD(tokens, "the line ends before a closing %c", closing);
    if (length + 1 < sizeof tokens->word) tokens->word[length++] = (char)c;
  }
  tokens->word[length] = '\0';
  return VRING_OK;
}

vring_status vring_tokens_next(vring_tokens *tokens) {
  if (tokens->is_held) {
    tokens->is_held = false;
    return VRING_OK;
  }
  int c = skip_to_word(tokens);
  tokens->has_ended = c == EOF;
  tokens->is_quoted = !tokens->is_plain && (c == '"' || c == '\'' || c == '(');
  if (tokens->is_quoted) return read_enclosed(tokens, c == '(' ? ')' : c);
  memcpy(tokens->word, "=", sizeof "=");
  if (c == '=' && !tokens->is_plain) return VRING_OK;

  size_t length = 0;
  for (; !parts_words(tokens, c) && (c != '=' || tokens->is_plain); c = getc_unlocked(tokens->stream)) {
    if (length + 1 == sizeof tokens->word)
      return BAD_WORD(tokens, "a word is over %zu bytes; the file is damaged", length);
    tokens->word[length++] = (char)c;
  }
  ungetc(c, tokens->stream);
  tokens->word[length > 0 && tokens->word[length - 1] == ',' ? length - 1 : length] = '\0';
  return c == EOF && ferror(tokens->stream) ? unreadable(tokens->path) : VRING_OK;
}

bool vring_tokens_at(const vring_tokens *tokens, const char *word) {
  return !tokens->is_quoted && strcasecmp(tokens->word, word) == 0;
}

bool vring_tokens_number(const vring_tokens *tokens, double *value) {
  return vring_number_parse(tokens->word, strlen(tokens->word), value);
}

vring_status vring_tokens_read_number(vring_tokens *tokens, const char *what, double *value) {
  TRY(vring_tokens_next(tokens));
  if (tokens->has_ended) return BAD_WORD(tokens, "is cut off: it ends before all of %s", what);
  if (vring_tokens_number(tokens, value)) return VRING_OK;
  return BAD_WORD(tokens,
                  "has \"%.40s\" where a number of %s should be; it may be cut off, or a count above wrong",
                  tokens->word, what);
}

vring_status vring_tokens_read_count(vring_tokens *tokens, const char *what, double least, int64_t *count) {
  double value = 0;
  TRY(vring_tokens_read_number(tokens, what, &value));
  if (!(value >= least && value <= 1e12 && value == floor(value)))
    return BAD_WORD(tokens, "%s is %.40s, but must be a whole number from %g to 1e12", what, tokens->word,
                    least);
  *count = (int64_t)value;
  return VRING_OK;
}
