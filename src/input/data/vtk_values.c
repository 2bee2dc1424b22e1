#include "input/data/vtk_values.h"

#include <math.h>
#include <string.h>

#include "input/data/number.h"

#define BAD_ARRAY(values, what)                                                                             \
  BAD_LINE_OF((values)->file->tokens.path, (values)->array->line, "the array %s %s", (values)->array->name, \
              what)

static int base64_digit(int c) {
  if (c >= 'A' && c <= 'Z') return c - 'A';
  if (c >= 'a' && c <= 'z') return c - 'a' + 26;
  if (c >= '0' && c <= '9') return c - '0' + 52;
  return c == '+' ? 62 : c == '/' ? 63 : -1;
}

/* Padding may stand in the middle, after the header. */
static int next_stored_byte(vring_vtk_values *values) {
  FILE *stream = values->file->tokens.stream;
  if (values->array->encoding == VRING_VTK_RAW) return getc_unlocked(stream);
  while (values->bit_count < 8) {
    const int c = getc_unlocked(stream);
    const int digit = base64_digit(c);
    if (digit >= 0) {
      values->bits = (values->bits << 6 | (unsigned)digit) & 0xffff;
      values->bit_count += 6;
    } else if (c == '=') {
      values->bit_count = 0;
    } else if (c == EOF || c > ' ') {
      return EOF;
    }
  }
  values->bit_count -= 8;
  return (int)(values->bits >> values->bit_count & 0xff);
}

static vring_status read_stored(vring_vtk_values *values, size_t count, unsigned char *bytes) {
  for (size_t i = 0; i < count; i++) {
    const int byte = next_stored_byte(values);
    if (byte == EOF) return BAD_ARRAY(values, "is cut off");
    bytes[i] = (unsigned char)byte;
  }
  return VRING_OK;
}

static double decode(const unsigned char *bytes, char kind, int size, bool is_big_endian) {
  uint64_t bits = 0;
  for (int i = 0; i < size; i++) bits = bits << 8 | bytes[is_big_endian ? i : size - 1 - i];
  if (kind == 'f' && size == 4)
    return ((union {
             uint32_t bits;
             float value;
           }){.bits = (uint32_t)bits})
        .value;
  if (kind == 'f')
    return ((union {
             uint64_t bits;
             double value;
           }){.bits = bits})
        .value;
  if (kind == 'i' && size == 8) return (double)(int64_t)bits;
  const double range = ldexp(1, 8 * size);
  return kind == 'i' && (double)bits >= range / 2 ? (double)bits - range : (double)bits;
}

static vring_status read_length(vring_vtk_values *values, double *length) {
  unsigned char bytes[8] = {0};
  TRY(read_stored(values, (size_t)values->file->header_size, bytes));
  *length = decode(bytes, 'u', values->file->header_size, values->file->is_big_endian);
  return VRING_OK;
}

/* The count of blocks, the length of each and of the last before packing, then that of each after. */
static vring_status read_packed_header(vring_vtk_values *values) {
  double blocks = 0;
  double each = 0;
  double last = 0;
  TRY(read_length(values, &blocks));
  TRY(read_length(values, &each));
  TRY(read_length(values, &last));
  values->bytes_left = blocks > 0 ? (blocks - 1) * each + (last > 0 ? last : each) : 0;
  for (int64_t b = 0; (double)b < blocks; b++) {
    double packed = 0;
    TRY(read_length(values, &packed));
    values->packed_left += packed;
  }
  values->inflates = inflateInit(&values->zlib) == Z_OK;
  return values->inflates ? VRING_OK : FAIL("out of memory");
}

vring_status vring_vtk_values_open(vring_vtk *file, const vring_vtk_array *array, vring_vtk_values *values) {
  vring_vtk_values_close(values);
  *values =
      (vring_vtk_values){.file = file, .array = array, .bytes_left = (double)array->count * array->size};
  if (vring_tokens_seek(&file->tokens, array->offset, array->line) != VRING_OK)
    return BAD_ARRAY(values, "is cut off");
  if (array->encoding == VRING_VTK_TEXT || !file->is_xml) return VRING_OK;
  TRY(file->is_compressed ? read_packed_header(values) : read_length(values, &values->bytes_left));
  if (array->count < 0 || values->bytes_left == (double)array->count * array->size) return VRING_OK;
  return BAD_LINE_OF(file->tokens.path, array->line,
                     "the array %s has %.0f bytes, but its %lld numbers need %.0f", array->name,
                     values->bytes_left, (long long)array->count, (double)array->count * array->size);
}

/* Each block is a zlib stream of its own. */
static vring_status inflate_some(vring_vtk_values *values) {
  z_stream *zlib = &values->zlib;
  if (zlib->avail_in == 0) {
    zlib->next_in = values->packed;
    zlib->avail_in = (unsigned)fmin(values->packed_left, sizeof values->packed);
    values->packed_left -= zlib->avail_in;
    TRY(read_stored(values, zlib->avail_in, values->packed));
  }
  const int outcome = inflate(zlib, Z_NO_FLUSH);
  if (outcome == Z_MEM_ERROR) return FAIL("out of memory");
  return outcome == Z_OK || (outcome == Z_STREAM_END && inflateReset(zlib) == Z_OK)
             ? VRING_OK
             : BAD_ARRAY(values, "is damaged: it cannot be unpacked");
}

static vring_status refill(vring_vtk_values *values) {
  values->at = 0;
  values->filled = (size_t)fmin(values->bytes_left, sizeof values->bytes);
  values->bytes_left -= (double)values->filled;
  if (values->filled < (size_t)values->array->size) return BAD_ARRAY(values, "is cut off");
  if (!values->inflates) return read_stored(values, values->filled, values->bytes);
  values->zlib.next_out = values->bytes;
  values->zlib.avail_out = (unsigned)values->filled;
  while (values->zlib.avail_out > 0) TRY(inflate_some(values));
  return VRING_OK;
}

vring_status vring_vtk_values_ended(vring_vtk_values *values, bool *ended) {
  vring_tokens *tokens = &values->file->tokens;
  *ended = values->at == values->filled && values->bytes_left == 0;
  if (values->array->encoding != VRING_VTK_TEXT) return VRING_OK;
  if (!values->has_met_tag) TRY(vring_tokens_next(tokens));
  *ended = values->has_met_tag || tokens->has_ended || *tokens->word == '<';
  vring_tokens_hold(tokens);
  return VRING_OK;
}

static vring_status next_in_text(vring_vtk_values *values, double *value) {
  vring_tokens *tokens = &values->file->tokens;
  bool ended = false;
  TRY(vring_vtk_values_ended(values, &ended));
  if (ended)
    return BAD_WORD(tokens, "the array %s is cut off: it has fewer numbers than the counts above say",
                    values->array->name);
  TRY(vring_tokens_next(tokens));
  const size_t length = strcspn(tokens->word, "<");
  values->has_met_tag = tokens->word[length] == '<';
  if (vring_number_parse(tokens->word, length, value)) return VRING_OK;
  return BAD_WORD(tokens, "the array %s has \"%.40s\" where a number should be", values->array->name,
                  tokens->word);
}

vring_status vring_vtk_values_next(vring_vtk_values *values, double *value) {
  const vring_vtk_array *array = values->array;
  if (array->encoding == VRING_VTK_TEXT) return next_in_text(values, value);
  if (values->at + (size_t)array->size > values->filled) TRY(refill(values));
  *value = decode(values->bytes + values->at, array->kind, array->size, values->file->is_big_endian);
  values->at += (size_t)array->size;
  return VRING_OK;
}

vring_status vring_vtk_values_finish(vring_vtk_values *values) {
  bool ended = !values->file->is_xml;
  if (!ended) TRY(vring_vtk_values_ended(values, &ended));
  return ended ? VRING_OK : BAD_ARRAY(values, "has more numbers than the counts above say");
}

void vring_vtk_values_close(vring_vtk_values *values) {
  if (values->inflates) inflateEnd(&values->zlib);
  values->inflates = false;
}
