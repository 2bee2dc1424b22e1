#include "input/text_table.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "input/fields.h"
#include "input/number.h"

enum { LONGEST_LINE = 1 << 16, MOST_TITLE_LINES = 10000 };

#define BAD_LINE(table, line, format, ...) \
  REFUSE("%s:%" PRId64 ": " format, (table)->file.path, line, __VA_ARGS__)

vring_status vring_text_table_open(const char *path, const char *const *names, int columns,
                                   vring_text_table *table) {
  *table = (vring_text_table){.names = names, .columns = columns};
  return vring_text_file_open(path, &table->file);
}

void vring_text_table_close(vring_text_table *table) {
  vring_text_file_close(&table->file);
  vring_text_free(&table->buffer);
}

/* `line->text` is NULL at the end of the file. */
static vring_status next_line(vring_text_table *table, vring_span *line) {
  vring_text *buffer = &table->buffer;
  for (;;) {
    const size_t left = buffer->length - table->at;
    const char *start = vring_text_string(buffer) + table->at;
    const char *end = memchr(start, '\n', left);
    if ((end ? (size_t)(end - start) : left) > LONGEST_LINE)
      return BAD_LINE(table, table->line + 1,
                      "the line is over the limit of %d bytes; write one point to a line", LONGEST_LINE);
    if (end || table->file.ended) {
      *line = (vring_span){end || left > 0 ? start : NULL, end ? (size_t)(end - start) : left};
      table->at += line->length + (end != NULL);
      table->line++;
      return VRING_OK;
    }
    if (buffer->data) memmove(buffer->data, start, left);
    buffer->length = left;
    table->at = 0;
    TRY(vring_text_file_read(&table->file, buffer));
  }
}

static void list_names(const vring_text_table *table, vring_text *list) {
  for (int c = 0; c < table->columns; c++) vring_text_add(list, "%s%s", c > 0 ? ", " : "", table->names[c]);
}

/* Any line above the rows may be the header, a comment too. The last that names all columns counts. */
static vring_status consider_header(vring_text_table *table, vring_span line) {
  while (line.length > 0 && strchr("#%!/ ", *line.text)) {
    line.text++;
    line.length--;
  }
  const char *colon = memchr(line.text, ':', line.length); /* as in "columns: x y z" */
  if (colon && colon[1] == ' ') line = (vring_span){colon + 1, line.length - (size_t)(colon + 1 - line.text)};
  vring_fields fields;
  vring_split_fields(line, vring_guess_separator(line), &fields);
  int place[VRING_MOST_COLUMNS];
  int found = 0;
  int twice = -1;
  const char *lacking = NULL;
  for (int c = 0; c < table->columns; c++) {
    place[c] = -1;
    for (int f = 0; f < fields.count; f++) {
      if (!vring_field_names(fields.field[f], table->names[c])) continue;
      if (place[c] >= 0) twice = c;
      place[c] = f;
    }
    found += place[c] >= 0;
    if (place[c] < 0 && !lacking) lacking = table->names[c];
  }
  if (found == 0 || (lacking && table->header_line > 0 && !table->header_lacks)) return VRING_OK;
  if (!lacking && twice >= 0)
    return BAD_LINE(table, table->line, "two columns are named %s; rename one", table->names[twice]);
  memcpy(table->place, place, sizeof place);
  table->header_line = table->line;
  table->header_fields = fields.count;
  table->header_lacks = lacking;
  return VRING_OK;
}

/* Settles the columns, given the first row. */
static vring_status fix_layout(vring_text_table *table, vring_fields *row) {
  TEXT(names);
  list_names(table, &names);
  const bool fits = table->header_fields == row->count;
  if (table->header_lacks && fits)
    return BAD_LINE(table, table->header_line, "the header has no column %s; the columns must include %s",
                    table->header_lacks, vring_text_string(&names));
  /* A header must fit the rows. But a sentence that names the columns in their own order is just a title. */
  bool in_order = true;
  for (int c = 1; c < table->columns; c++) in_order &= table->place[c - 1] < table->place[c];
  if (table->header_line > 0 && !table->header_lacks && (!in_order || row->count != table->columns || fits)) {
    table->fields = table->header_fields;
    return VRING_OK;
  }
  table->header_line = 0;
  for (int c = 0; c < table->columns; c++) table->place[c] = c;
  table->fields = table->columns;
  vring_drop_empty_fields(row);
  if (row->count == table->columns) return VRING_OK;
  return BAD_LINE(table, table->line, "has %d values, but %d are needed: %s.%s", row->count, table->columns,
                  vring_text_string(&names),
                  row->count < table->columns
                      ? ""
                      : " Name the columns in a header; with decimal commas, separate values by semicolons");
}

/* Above the first row. A line that is mostly numbers is a row, so that a broken one is no title. */
static vring_status look_for_rows(vring_text_table *table, vring_span line, vring_fields *fields) {
  const vring_span content = vring_without_comment(line);
  table->separator = vring_guess_separator(content);
  vring_split_fields(content, table->separator, fields);
  int numbers = 0;
  int filled = 0;
  double value = 0;
  for (int f = 0; f < fields->count; f++) {
    filled += fields->field[f].length > 0;
    numbers += vring_number_parse(fields->field[f].text, fields->field[f].length, &value);
  }
  if (numbers == 1 && fields->count == 1 && table->count_line == 0 && value == floor(value)) {
    table->count_line = table->line;
    table->stated_count = value;
    return VRING_OK;
  }
  const bool under_header = table->header_line > 0 && !table->header_lacks && fields->count >= table->columns;
  const bool begins_with_number =
      numbers > 0 && vring_number_parse(fields->field[0].text, fields->field[0].length, &value);
  const bool row_like =
      numbers > 0 &&
      (2 * numbers > filled || (begins_with_number && filled == table->columns && table->separator != ' '));
  if (row_like || (under_header && numbers > 0 &&
                   (numbers >= table->columns - 1 || fields->count == table->header_fields)))
    return fix_layout(table, fields);
  if (table->line > MOST_TITLE_LINES)
    return BAD_LINE(table, table->line, "there is no row of numbers in the first %d lines", MOST_TITLE_LINES);
  return consider_header(table, line);
}

static vring_status note_decimal_mark(vring_text_table *table, vring_span field) {
  const char *comma = memchr(field.text, ',', field.length);
  if (table->point_line == 0 && !comma && memchr(field.text, '.', field.length))
    table->point_line = table->line;
  if (comma) {
    const char *digits = field.text + strspn(field.text, "+-");
    const bool like_thousands =
        *digits != '0' && comma - digits <= 3 && field.text + field.length - comma == 4;
    table->comma_is_decimal |= !like_thousands || table->separator == ';';
    if (table->comma_line == 0) table->comma_line = table->line;
  }
  if (table->point_line == 0 || table->comma_line == 0) return VRING_OK;
  return BAD_LINE(table, table->line,
                  "numbers have both a point (line %" PRId64 ") and a comma (line %" PRId64
                  "); use one decimal mark, and no thousands marks",
                  table->point_line, table->comma_line);
}

static vring_status read_row(vring_text_table *table, vring_fields *fields, double *row) {
  if (table->header_line == 0 || (fields->count > table->fields && table->separator == '\t'))
    vring_drop_empty_fields(fields);
  /* Columns that are not needed may be empty at the end of a row. */
  int needed = 0;
  for (int c = 0; c < table->columns; c++) needed = table->place[c] >= needed ? table->place[c] + 1 : needed;
  if (fields->count > table->fields || fields->count < (table->separator == ' ' ? table->fields : needed))
    return BAD_LINE(table, table->line, "has %d values, but %s %d%s", fields->count,
                    table->header_line ? "the header names" : "the rows above have", table->fields,
                    table->separator == ',' && fields->count > table->fields
                        ? "; with decimal commas, separate values by semicolons"
                        : "");
  for (int c = 0; c < table->columns; c++) {
    const vring_span field = fields->field[table->place[c]];
    if (!vring_number_parse(field.text, field.length, &row[c]) || !(fabs(row[c]) <= 1e15))
      return BAD_LINE(
          table, table->line,
          "%s is \"%.*s\", but must be a finite number up to 1e15, without thousands marks or units",
          table->names[c], field.length < 40 ? (int)field.length : 40, field.text);
    TRY(note_decimal_mark(table, field));
  }
  table->rows++;
  return VRING_OK;
}

static vring_status check_whole(const vring_text_table *table) {
  TEXT(names);
  list_names(table, &names);
  if (table->rows == 0)
    return REFUSE("%s: has no rows of numbers; it needs the columns %s", table->file.path,
                  vring_text_string(&names));
  if (table->count_line > 0 && table->stated_count != (double)table->rows)
    return BAD_LINE(table, table->count_line,
                    "has the lone number %g, which is neither a row of %s nor their count, %" PRId64,
                    table->stated_count, vring_text_string(&names), table->rows);
  if (table->comma_line > 0 && !table->comma_is_decimal)
    return BAD_LINE(table, table->comma_line, "%s",
                    "is ambiguous: a comma before three digits may be a decimal or a thousands mark. "
                    "Use decimal points, or separate values by semicolons");
  return VRING_OK;
}

vring_status vring_text_table_next(vring_text_table *table, double *row, bool *found) {
  vring_fields fields;
  for (*found = false; !*found;) {
    vring_span line;
    TRY(next_line(table, &line));
    if (!line.text) return check_whole(table);
    if (table->fields == 0) {
      TRY(look_for_rows(table, line, &fields));
    } else {
      const vring_span content = vring_without_comment(line);
      vring_split_fields(content, table->separator, &fields);
      /* Tabs and spaces may take turns. */
      if (table->separator == '\t' && fields.count < table->fields && table->header_fields <= table->columns)
        vring_split_fields(content, ' ', &fields);
    }
    *found = table->fields > 0 && fields.count > 0;
  }
  return read_row(table, &fields, row);
}
