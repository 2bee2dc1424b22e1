/* Rows of numbers in a text file, under any titles and a header, as spreadsheets, ParaView and PIV programs
 * save them. */
#include <inttypes.h>
#include <string.h>

#include "base/maths.h"
#include "input/data/curve_breaks.h"
#include "input/data/davis.h"
#include "input/data/number.h"
#include "input/data/readers.h"
#include "input/text_file.h"

enum { LONGEST_LINE = 1 << 16, MOST_TITLE_LINES = 10000 };

typedef struct {
  vring_data_sink *sink;
  vring_text_file file;
  vring_text buffer;
  size_t at;    /* in the buffer */
  int64_t line; /* the latest */

  vring_layout layout;
  int fields, least_fields; /* in a row; 0 until the first */
  char separator;
  int64_t rows;

  vring_text header;
  int64_t header_line; /* 0 if there is none */
  int header_fields;
  int64_t count_line; /* of a lone number above the rows, which is their count */
  double stated_count;
  int64_t davis_line;
  vring_davis davis;

  int64_t point_line, comma_line; /* where each decimal mark was first seen */
  bool comma_is_decimal;          /* some number's comma cannot be a thousands mark */
  vring_curve_trail trail;
  bool has_labels;
} text_table;

#define BAD_LINE(table, line, ...) BAD_LINE_OF((table)->file.path, line, __VA_ARGS__)

static void close_table(text_table *table) {
  vring_text_file_close(&table->file);
  vring_text_free(&table->buffer);
  vring_text_free(&table->header);
}

/* `line->text` is NULL at the end of the file. */
static vring_status next_line(text_table *table, vring_span *line) {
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

static void split_header(const text_table *table, vring_fields *names) {
  const vring_span line = {vring_text_string(&table->header), table->header.length};
  vring_split_fields(line, vring_guess_separator(line), names);
}

static bool has_whole_header(const text_table *table) {
  return table->header_line > 0 && vring_layout_is_whole(&table->layout);
}

/* Any line above the rows may be the header, a comment too. The last that names all columns counts. */
static vring_status consider_header(text_table *table, vring_span line) {
  if (vring_davis_recognise(line, &table->davis)) {
    table->davis_line = table->line;
    return VRING_OK;
  }
  while (line.length > 0 && strchr("#%!/ ", *line.text)) {
    line.text++;
    line.length--;
  }
  const char *colon = memchr(line.text, ':', line.length); /* as in "columns: x y z" */
  if (colon && colon[1] == ' ') line = (vring_span){colon + 1, line.length - (size_t)(colon + 1 - line.text)};
  vring_fields fields;
  vring_split_fields(line, vring_guess_separator(line), &fields);
  vring_layout layout;
  vring_layout_by_names(table->sink->request, &fields, &layout);
  const bool may_be_header =
      layout.found > 0 || (table->sink->request->columns.count > 0 && fields.count > 1);
  if (!may_be_header || (!vring_layout_is_whole(&layout) && has_whole_header(table))) return VRING_OK;

  table->layout = layout;
  table->header_line = table->line;
  table->header_fields = fields.count;
  table->header.length = 0;
  vring_text_append(&table->header, line.text, line.length);
  return vring_text_status(&table->header);
}

static vring_status name_davis_columns(text_table *table, const vring_fields *row) {
  const vring_davis *davis = &table->davis;
  const int positions = row->count == 6 ? 3 : davis->positions;
  table->header.length = 0;
  for (int f = 0; f < row->count && f < positions + 3; f++)
    vring_text_add(&table->header, "%c [%s];", f < positions ? "xyz"[f % 3] : "uvw"[f - positions],
                   f < positions ? davis->length_unit : davis->speed_unit);
  vring_fields names;
  split_header(table, &names);
  vring_layout_by_names(table->sink->request, &names, &table->layout);
  table->header_line = table->davis_line;
  table->header_fields = names.count;
  return vring_text_status(&table->header);
}

/* A header must fit the rows. But a sentence that names the columns in their own order is just a title, and
 * so is any line if the user gives the columns' numbers. */
static bool header_counts(const text_table *table, const vring_fields *row) {
  const vring_column_list *columns = &table->sink->request->columns;
  if (table->header_line == 0 || table->header_fields == row->count) return table->header_line > 0;
  for (int c = 0; c < columns->count; c++)
    if (columns->number[c] == 0) return true;
  bool in_order = true;
  for (int f = 0, next = 0; f < table->header_fields; f++)
    if (table->layout.role[f] >= 0 && table->layout.role[f] < VRING_ROLE_MASK)
      in_order &= table->layout.role[f] == next++;
  return columns->count == 0 && has_whole_header(table) && (!in_order || row->count != table->layout.needed);
}

static vring_status lay_out_by_order(text_table *table, vring_fields *row) {
  const vring_data_request *request = table->sink->request;
  const vring_layout *layout = &table->layout;
  table->header_line = 0;
  vring_layout_by_order(request, &table->layout);
  TRY(vring_layout_require(request, layout, &(vring_fields){.count = 0},
                           vring_line_of(request->path, table->line).text));
  vring_drop_empty_fields(row);
  table->fields = row->count;
  if (row->count == layout->needed || request->columns.count > 0) return VRING_OK;
  if (row->count == 5 && layout->needed == 4) {
    vring_warn(table->sink->notices,
               "%s has a fifth column with no name, which is ignored. If it marks bad vectors, add the "
               "header x y u v mask.",
               request->path);
    return VRING_OK;
  }

  TEXT(names);
  vring_layout_list(request, layout, &names);
  return BAD_LINE(table, table->line, "has %d values, but %d are needed: %s.%s%s", row->count, layout->needed,
                  vring_text_string(&names),
                  row->count < layout->needed
                      ? ""
                      : " Name the columns in a header; with decimal commas, separate values by semicolons",
                  row->count > layout->needed && request->purpose == VRING_READ_CLOUD
                      ? ". Or give cloud.columns, or cloud.field = \"velocity\" for PIV's vectors"
                      : "");
}

/* Settles the columns, given the first row. */
static vring_status fix_layout(text_table *table, vring_fields *row) {
  if (table->davis_line > 0 && !has_whole_header(table)) TRY(name_davis_columns(table, row));
  if (header_counts(table, row)) {
    vring_fields names;
    split_header(table, &names);
    TRY(vring_layout_require(table->sink->request, &table->layout, &names,
                             vring_line_of(table->file.path, table->header_line).text));
    table->fields = table->header_fields;
  } else {
    TRY(lay_out_by_order(table, row));
  }

  /* Columns that are not needed may be empty at the end of a row. */
  for (int f = 0; f < VRING_MOST_FIELDS; f++) {
    if (table->layout.role[f] != VRING_ROLE_NONE) table->least_fields = f + 1;
    table->has_labels |= table->layout.role[f] == VRING_ROLE_LABEL;
  }
  if (table->least_fields > table->fields)
    return BAD_LINE(table, table->line, "has %d values, so there is no column %d", table->fields,
                    table->least_fields);
  if (table->separator == ' ') table->least_fields = table->fields;
  vring_sink_begin(table->sink, &table->layout);
  return VRING_OK;
}

/* A word in a row, as in "about 0.2,129", may make its commas look like decimal marks. */
static char choose_separator(const text_table *table, vring_span line) {
  const char own = vring_guess_separator(line);
  if (own != ' ' || !has_whole_header(table)) return own;
  const char above = vring_guess_separator((vring_span){table->header.data, table->header.length});
  vring_fields fields;
  vring_split_fields(line, above, &fields);
  if (above != ',' || fields.count != table->header_fields) return own;
  vring_split_fields(line, own, &fields);
  double value = 0;
  if (vring_number_parse(fields.field[0].text, fields.field[0].length, &value)) return own;
  return above;
}

/* Above the first row. A line that is mostly numbers is a row, so that a broken one is no title. */
static vring_status look_for_rows(text_table *table, vring_span line, vring_fields *fields) {
  const vring_span content = vring_without_comment(line);
  table->separator = choose_separator(table, content);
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
  const bool under_header = has_whole_header(table) && fields->count >= table->layout.needed;
  const bool begins_with_number =
      numbers > 0 && vring_number_parse(fields->field[0].text, fields->field[0].length, &value);
  const bool row_like =
      numbers > 0 && (2 * numbers > filled ||
                      (begins_with_number && filled == table->layout.needed && table->separator != ' '));
  /* An airfoil's name, such as NACA 63 412, may be mostly numbers. */
  const bool is_name =
      table->sink->request->purpose == VRING_READ_OUTLINE && table->line == 1 && numbers < filled;
  if (is_name) return consider_header(table, line);
  if (row_like || (under_header && numbers > 0 &&
                   (numbers >= table->layout.needed - 1 || fields->count == table->header_fields)))
    return fix_layout(table, fields);
  if (table->line > MOST_TITLE_LINES)
    return BAD_LINE(table, table->line, "there is no row of numbers in the first %d lines", MOST_TITLE_LINES);
  return consider_header(table, line);
}

static vring_status note_decimal_mark(text_table *table, vring_span field) {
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

static vring_status read_value(text_table *table, int role, vring_span field, double *value) {
  if (role == VRING_ROLE_LABEL) {
    *value = 1;
    for (size_t i = 0; i < field.length; i++)
      *value = fmod(*value * 257 + (unsigned char)field.text[i], 1e13); /* any text */
    return VRING_OK;
  }
  *value = NAN;
  if ((field.length > 0 && !vring_number_parse(field.text, field.length, value)) ||
      !vring_sink_takes(table->sink, role, *value))
    return vring_sink_refuse(table->sink, table->line, role, field);
  return note_decimal_mark(table, field);
}

static vring_status read_row(text_table *table, vring_fields *fields, bool after_blank) {
  const vring_data_request *request = table->sink->request;
  if (table->header_line == 0 || (fields->count > table->fields && table->separator == '\t'))
    vring_drop_empty_fields(fields);
  /* A missing vector may leave its cells empty, but a row that is cut off lacks its separators too. */
  const bool may_miss = table->layout.field != VRING_STRENGTHS || request->purpose == VRING_READ_SPECTRUM;
  const int count = table->header_line > 0 && may_miss && fields->count <= table->fields ? fields->with_empty
                                                                                         : fields->count;
  if (fields->count > table->fields || count < table->least_fields)
    return BAD_LINE(table, table->line, "has %d values, but %s %d%s", fields->count,
                    table->header_line ? "the header names" : "the rows above have", table->fields,
                    table->separator == ',' && fields->count > table->fields
                        ? "; with decimal commas, separate values by semicolons"
                        : "");

  double row[VRING_ROLE_LABEL + 1] = {0};
  for (int f = 0; f < table->least_fields; f++) {
    const int role = table->layout.role[f];
    if (role == VRING_ROLE_NONE) continue;
    TRY(read_value(table, role, f < fields->count ? fields->field[f] : (vring_span){"", 0}, &row[role]));
    TRY(vring_sink_put(table->sink, table->rows, role, row[role]));
  }

  const double *vector = row + request->dimension;
  const bool is_masked = table->davis_line > 0 && table->layout.field == VRING_VELOCITIES &&
                         dot(vector, vector, request->dimension) == 0;
  const bool starts_curve = request->purpose == VRING_READ_CURVES && !table->has_labels &&
                            vring_curve_breaks(&table->trail, row, after_blank);
  if (is_masked || starts_curve) TRY(vring_sink_flag(table->sink, VRING_POINT_ROWS, table->rows));
  table->rows++;
  return VRING_OK;
}

static vring_status check_whole(const text_table *table) {
  TEXT(names);
  vring_layout_list(table->sink->request, &table->layout, &names);
  if (table->rows == 0)
    return REFUSE("%s: has no rows of numbers; it needs the columns %s", table->file.path,
                  vring_text_string(&names));
  if (table->count_line > 0 && table->stated_count != (double)table->rows)
    return BAD_LINE(table, table->count_line,
                    "has the lone number %g, which is neither a row of %s nor their count, %" PRId64,
                    table->stated_count, vring_text_string(&names), table->rows);
  if (table->davis_line > 0 && table->davis.rows != (double)table->rows)
    return BAD_LINE(table, table->davis_line,
                    "counts %g vectors, but the file has %" PRId64 "; it may be cut off", table->davis.rows,
                    table->rows);
  if (table->comma_line > 0 && table->davis_line == 0 && !table->comma_is_decimal)
    return BAD_LINE(table, table->comma_line, "%s",
                    "is ambiguous: a comma before three digits may be a decimal or a thousands mark. "
                    "Use decimal points, or separate values by semicolons");
  return VRING_OK;
}

static void split_row(const text_table *table, vring_span line, vring_fields *fields) {
  const vring_span content = vring_without_comment(line);
  vring_split_fields(content, table->separator, fields);
  /* Tabs and spaces may take turns. */
  if (table->separator == '\t' && fields->with_empty < table->fields &&
      table->header_fields <= table->layout.needed)
    vring_split_fields(content, ' ', fields);
}

vring_status vring_read_table(vring_data_sink *sink) {
  RELEASED_BY(close_table) text_table table = {.sink = sink};
  vring_layout_by_order(sink->request, &table.layout);
  TRY(vring_text_file_open(sink->request->path, &table.file));
  for (bool after_blank = false;;) {
    vring_span line;
    vring_fields fields;
    TRY(next_line(&table, &line));
    if (!line.text) return check_whole(&table);
    if (table.fields == 0) {
      TRY(look_for_rows(&table, line, &fields));
    } else {
      split_row(&table, line, &fields);
    }
    const bool is_row = table.fields > 0 && fields.count > 0;
    if (is_row) TRY(read_row(&table, &fields, after_blank));
    after_blank = !is_row;
  }
}
