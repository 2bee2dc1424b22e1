#include "input/text_file.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>

enum { PIECE = 1 << 16 };

vring_status vring_text_file_open(const char *path, vring_text_file *file) {
  *file = (vring_text_file){.path = path, .stream = fopen(path, "rb")};
  return file->stream ? VRING_OK : REFUSE("%s: cannot be read: %s", path, strerror(errno));
}

void vring_text_file_close(vring_text_file *file) {
  if (file->stream) fclose(file->stream);
  if (file->started) iconv_close(file->decoder);
  vring_text_free(&file->raw);
  *file = (vring_text_file){0};
}

const char *vring_wide_encoding(const char *start, size_t length) {
  unsigned char b[4] = {1, 1, 1, 1};
  memcpy(b, start, length < 4 ? length : 4);
  if ((b[0] || b[1]) && !b[2] && !b[3]) return "UTF-32LE";
  if (!b[0] && !b[1] && (b[2] || b[3])) return "UTF-32BE";
  if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1])) return "UTF-16LE";
  if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1])) return "UTF-16BE";
  return NULL;
}

/* Converts what it can, and returns the bytes used. */
static size_t convert(iconv_t decoder, char *bytes, size_t count, vring_text *text) {
  size_t left = count;
  for (bool full = true; full;) {
    char converted[4096];
    char *out = converted;
    size_t room = sizeof converted;
    full = iconv(decoder, &bytes, &left, &out, &room) == SIZE_MAX && errno == E2BIG;
    vring_text_append(text, converted, sizeof converted - room);
  }
  return count - left;
}

static size_t decode_bytes(vring_text_file *file, vring_text *text) {
  const unsigned char *raw = (const unsigned char *)file->raw.data;
  const size_t end = file->ended ? file->raw.length : file->raw.length - 4; /* a character may be cut off */
  size_t i = 0;
  while (i < end) {
    const size_t start = i;
    while (i < end && raw[i] < 0x80) i++;
    const size_t length = i < end ? vring_utf8_length(raw + i) : 0;
    vring_text_append(text, file->raw.data + start, (i += length) - start);
    if (i >= end || length > 0) continue;
    if (convert(file->decoder, file->raw.data + i++, 1, text) == 0) vring_text_add(text, "?");
    file->guessed = true;
  }
  return i;
}

static void unify_line_ends(vring_text_file *file, vring_text *text, size_t start) {
  if (!file->after_return && !memchr(text->data + start, '\r', text->length - start)) return;
  size_t kept = start;
  for (size_t i = start; i < text->length; i++) {
    const char c = text->data[i];
    if (c != '\n' || !file->after_return) text->data[kept++] = (char)(c == '\r' ? '\n' : c);
    file->after_return = c == '\r';
  }
  text->data[text->length = kept] = '\0';
}

vring_status vring_text_file_read(vring_text_file *file, vring_text *text) {
  char piece[PIECE];
  const size_t got = fread(piece, 1, PIECE, file->stream);
  const size_t start = text->length;
  if (ferror(file->stream)) return REFUSE("%s: cannot be read: %s", file->path, strerror(errno));
  file->ended = got < PIECE;
  vring_text_append(&file->raw, piece, got);
  TRY(vring_text_status(&file->raw));
  const bool first = !file->started;
  if (first) {
    const char *encoding = vring_wide_encoding(vring_text_string(&file->raw), file->raw.length);
    file->wide = encoding != NULL;
    file->decoder = iconv_open("UTF-8", encoding ? encoding : "WINDOWS-1252");
    file->started = (intptr_t)file->decoder != -1;
    if (!file->started) return FAIL("%s: cannot start a decoder: %s", file->path, strerror(errno));
  }
  vring_text_append(text, "", 0);
  const size_t used =
      file->wide ? convert(file->decoder, file->raw.data, file->raw.length, text) : decode_bytes(file, text);
  file->raw.length -= used;
  memmove(file->raw.data, file->raw.data + used, file->raw.length + 1);
  TRY(vring_text_status(text));
  if (file->raw.length > (file->ended ? 0 : 4) || strlen(text->data + start) < text->length - start)
    return REFUSE("%s: is not a text file, or is damaged; save it as UTF-8 text", file->path);
  while (first && strncmp(text->data + start, "\xef\xbb\xbf", 3) == 0)
    memmove(text->data + start, text->data + start + 3, (text->length -= 3) - start + 1);
  unify_line_ends(file, text, start);
  return VRING_OK;
}
