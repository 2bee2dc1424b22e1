#include "input/data/stl.h"

#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <sys/stat.h>

#include "input/data/tokens.h"
#include "input/text_file.h"

/* A binary file has a title, the count of facets, and for each a normal, three corners and two spare bytes.
 */
enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50, NORMAL_BYTES = 12 };

typedef struct {
  FILE *stream;
  int64_t bytes;
  int64_t stated_facets; /* if it is binary */
  bool is_binary, is_ascii, has_decimal_commas;
} stl_file;

static void close_file(stl_file *file) {
  if (file->stream) fclose(file->stream);
}

static uint32_t word_at(const char *bytes) {
  uint32_t word = 0;
  memcpy(&word, bytes, sizeof word);
  return le32toh(word);
}

static bool has_its_stated_size(const stl_file *file) {
  return file->bytes == HEADER_BYTES + FACET_BYTES * file->stated_facets;
}

/* A binary file's title may start with "solid" too. But its count has a zero byte, or else fits its size. */
static vring_status open_file(const char *path, stl_file *file) {
  vring_file_head head;
  TRY(vring_file_head_read(path, &head));
  char start[HEADER_BYTES + FACET_BYTES] = {0};
  struct stat facts;
  file->stream = fopen(path, "rb");
  if (!file->stream || fstat(fileno(file->stream), &facts) != 0)
    return REFUSE("%s: cannot be read: %s", path, strerror(errno));
  const size_t length = fread(start, 1, sizeof start, file->stream);
  file->bytes = facts.st_size;
  file->stated_facets = word_at(start + TITLE_BYTES);

  const bool has_words = strcasestr(head.text, "facet") && strcasestr(head.text, "vertex");
  const char *vertices = strcasestr(head.text, "vertex ");
  const char *comma = vertices ? strchr(vertices, ',') : NULL;
  file->has_decimal_commas =
      comma && isdigit((unsigned char)comma[1]) && !memchr(vertices, '.', (size_t)(comma - vertices));
  const bool is_wide_text = head.is_wide && has_words;
  file->is_binary = has_its_stated_size(file) || (!is_wide_text && memchr(start, '\0', length));
  file->is_ascii = !file->is_binary &&
                   (has_words || strncasecmp(head.text + strspn(head.text, " \t\r\n"), "solid", 5) == 0);
  return VRING_OK;
}

vring_status vring_stl_recognise(const char *path, bool *is_stl) {
  RELEASED_BY(close_file) stl_file file = {0};
  TRY(open_file(path, &file));
  *is_stl = has_its_stated_size(&file) || file.is_ascii;
  return VRING_OK;
}

static vring_status refuse_too_many(const char *path) {
  return REFUSE("%s: has over %d facets, which is the limit; export it more coarsely", path,
                VRING_MOST_FACETS);
}

static bool is_usable(double coordinate) { return fabs(coordinate) <= 1e15; }

/* Bytes after the last facet may be padding, but a whole facet there means that the count is wrong. */
static vring_status read_binary(const char *path, const stl_file *file, vring_table *facets) {
  const int64_t held = max64(file->bytes - HEADER_BYTES, 0) / FACET_BYTES;
  if (file->bytes < HEADER_BYTES) return REFUSE("%s: is cut off within its header, or is no STL file", path);
  if (held != file->stated_facets)
    return REFUSE("%s: is %s: its header counts %lld facets, but it holds %lld", path,
                  held < file->stated_facets ? "cut off, or is no STL file" : "damaged, or is no STL file",
                  (long long)file->stated_facets, (long long)held);
  if (held > VRING_MOST_FACETS) return refuse_too_many(path);
  TRY(vring_table_create_unset(facets, WIDTH_OF(vring_facet), held));

  bool is_read = fseeko(file->stream, HEADER_BYTES, SEEK_SET) == 0;
  for (int64_t f = 0; f < held && is_read; f++) {
    char bytes[FACET_BYTES] = {0};
    is_read = fread(bytes, sizeof bytes, 1, file->stream) == 1;
    for (int n = 0; n < WIDTH_OF(vring_facet); n++) {
      const uint32_t bits = word_at(bytes + NORMAL_BYTES + sizeof bits * n);
      float coordinate = 0;
      memcpy(&coordinate, &bits, sizeof coordinate);
      if (!is_usable(coordinate))
        return REFUSE("%s: facet %lld has the coordinate %g, which must be a finite number up to 1e15", path,
                      (long long)f + 1, coordinate);
      vring_row(facets, f)[n] = coordinate;
    }
  }
  return is_read ? VRING_OK : REFUSE("%s: cannot be read: %s", path, strerror(errno));
}

/* From the word after "facet" to "endfacet". */
static vring_status read_facet(vring_tokens *tokens, vring_facet *facet) {
  int corners = 0;
  for (;;) {
    TRY(vring_tokens_next(tokens));
    if (tokens->has_ended) return BAD_WORD(tokens, "%s", "is cut off: it ends within a facet");
    if (vring_tokens_at(tokens, "endfacet") || vring_tokens_at(tokens, "facet")) break;
    if (vring_tokens_at(tokens, "endsolid")) break;
    if (!vring_tokens_at(tokens, "vertex")) continue;
    double *corner = facet->corner[corners++ % 3];
    for (int d = 0; d < 3; d++) {
      TRY(vring_tokens_read_number(tokens, "a vertex", &corner[d]));
      if (!is_usable(corner[d]))
        return BAD_WORD(tokens, "a vertex has %.40s, which must be a finite number up to 1e15", tokens->word);
    }
    double extra = 0;
    TRY(vring_tokens_next(tokens));
    if (vring_tokens_number(tokens, &extra)) return BAD_WORD(tokens, "%s", "a vertex has over 3 numbers");
    vring_tokens_hold(tokens);
  }
  vring_tokens_hold(tokens);
  return corners == 3 ? VRING_OK : BAD_WORD(tokens, "a facet has %d vertices, but needs 3", corners);
}

/* A solid's name may be any text, so the rest of its line is skipped. */
static vring_status read_ascii(const char *path, const stl_file *file, vring_table *facets) {
  TOKENS(tokens);
  TRY(vring_tokens_open(path, &tokens));
  tokens.has_decimal_commas = file->has_decimal_commas;
  TRY(vring_table_create(facets, WIDTH_OF(vring_facet), 0));
  for (bool is_closed = false;;) {
    TRY(vring_tokens_next(&tokens));
    if (tokens.has_ended)
      return is_closed ? vring_table_status(facets)
                       : BAD_WORD(&tokens, "is cut off: it ends after %lld facets, with no endsolid",
                                  (long long)facets->count);
    if (vring_tokens_at(&tokens, "facet")) {
      vring_facet facet;
      TRY(read_facet(&tokens, &facet));
      if (facets->count == VRING_MOST_FACETS) return refuse_too_many(path);
      vring_table_append(facets, &facet);
      is_closed = false;
    } else if (!vring_tokens_at(&tokens, "endfacet")) {
      is_closed |= vring_tokens_at(&tokens, "endsolid") || vring_tokens_at(&tokens, "end");
      is_closed &= !vring_tokens_at(&tokens, "solid");
      vring_tokens_skip_line(&tokens);
    }
  }
}

vring_status vring_read_stl(const char *path, vring_table *facets) {
  RELEASED_BY(close_file) stl_file file = {0};
  TRY(open_file(path, &file));
  if (!file.is_binary && !file.is_ascii)
    return REFUSE("%s: is %s; a body in three dimensions needs an STL file", path,
                  file.bytes > 0 ? "no STL surface" : "empty");
  TRY(file.is_binary ? read_binary(path, &file, facets) : read_ascii(path, &file, facets));
  return facets->count > 0 ? VRING_OK : REFUSE("%s: has no facets, and so encloses nothing", path);
}
