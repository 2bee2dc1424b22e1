/* Rows of numbers in a text file, under any titles and a header, as spreadsheets, ParaView and PIV programs
 * save them. */
#include "input/data/text_table.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/maths.h"
#include "base/scratch.h"
#include "input/data/names.h"
#include "input/data/number.h"
#include "input/data/readers.h"

enum { LONGEST_LINE = 1 << 16 };

typedef enum { AFTER_ROW, AFTER_BLANK, AFTER_HEADING } place;

typedef struct {
  vring_table_head head;
  int64_t taken; /* of its rows: those of the wanted time */
  place place;
  double values[VRING_MOST_FIELDS]; /* of the latest row */
  bool has_time;                    /* from a line such as "# t = 0.5" */
  double time, first_time;

  int64_t point_line, comma_line; /* where each decimal mark was first seen */
  bool comma_is_decimal;          /* some number's comma cannot be a thousands mark */
  int64_t numbering_line;         /* of a first row that is 0, 1, 2, as pandas names its columns */
  bool has_plain_row;             /* a later one with no decimal mark */
  vring_curve_trail trail;
} text_table;

static void free_table(text_table *table) { vring_table_head_free(&table->head); }

static bool has_role(const text_table *table, int role) {
  for (int f = 0; f < table->head.least_fields; f++)
    if (table->head.layout.role[f] == role) return true;
  return false;
}

static vring_status note_decimal_mark(text_table *table, vring_span field) {
  const char *comma = memchr(field.text, ',', field.length);
  if (table->point_line == 0 && !comma && memchr(field.text, '.', field.length))
    table->point_line = table->head.line;
  if (comma) {
    const char *digits = field.text + strspn(field.text, "+-");
    const bool like_thousands =
        *digits != '0' && comma - digits <= 3 && field.text + field.length - comma == 4;
    table->comma_is_decimal |= !like_thousands || table->head.separator == ';';
    if (table->comma_line == 0) table->comma_line = table->head.line;
  }
  if (table->point_line == 0 || table->comma_line == 0) return VRING_OK;
  return BAD_LINE(&table->head, table->head.line,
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
      !vring_sink_takes(table->head.sink, role, *value))
    return vring_sink_refuse(table->head.sink, table->head.line, role, field);
  return note_decimal_mark(table, field);
}

static vring_status check_count(const vring_table_head *table, vring_fields *fields) {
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
  return VRING_OK;
}

static void note_numbering(text_table *table, const vring_fields *fields) {
  bool counts = table->head.rows == 0 && table->head.header_line == 0;
  bool is_plain = table->head.rows > 0;
  for (int f = 0; f < fields->count && (counts || (is_plain && table->numbering_line > 0)); f++) {
    const vring_span field = fields->field[f];
    counts &= field.length == 1 && *field.text == '0' + f;
    is_plain &= strspn(field.text, "+-0123456789") >= field.length;
  }
  if (counts) table->numbering_line = table->head.line;
  table->has_plain_row |= is_plain;
}

/* Along a curve, a time that changes from its first point to its second is only its parameter. */
static bool is_wanted(text_table *table, double time) {
  vring_table_head *head = &table->head;
  if (!has_role(table, VRING_ROLE_TIME))
    return !table->has_time || vring_sink_takes_time(head->sink, table->time);
  if (head->rows == 0) table->first_time = time;
  if (head->rows != 1 || time == table->first_time || head->sink->request->purpose == VRING_READ_CLOUD)
    return vring_sink_takes_time(head->sink, time);
  for (int f = 0; f < head->least_fields; f++)
    if (head->layout.role[f] == VRING_ROLE_TIME) head->layout.role[f] = VRING_ROLE_NONE;
  head->sink->time.is_stated = false;
  return true;
}

static vring_status mark_loops(text_table *table, const double *row) {
  vring_data_sink *sink = table->head.sink;
  const bool is_outline = sink->request->purpose == VRING_READ_OUTLINE;
  const double point[3] = {row[0], row[1], is_outline ? 0 : row[2]};
  if (table->place == AFTER_HEADING) table->trail = (vring_curve_trail){0};
  const bool breaks = vring_curve_breaks(&table->trail, point, table->place == AFTER_BLANK && !is_outline);
  if (has_role(table, VRING_ROLE_LABEL)) return VRING_OK;
  if (breaks || table->place == AFTER_HEADING) return vring_sink_flag(sink, table->taken);
  return is_outline && table->place == AFTER_BLANK ? vring_sink_flag_blank(sink, table->taken) : VRING_OK;
}

static vring_status read_row(text_table *table, vring_fields *fields) {
  vring_table_head *head = &table->head;
  const vring_data_request *request = head->sink->request;
  TRY(check_count(head, fields));
  note_numbering(table, fields);
  double row[VRING_ROLES] = {0};
  for (int f = 0; f < head->least_fields; f++) {
    const int role = head->layout.role[f];
    if (role == VRING_ROLE_NONE) continue;
    TRY(read_value(table, role, f < fields->count ? fields->field[f] : (vring_span){"", 0},
                   &table->values[f]));
    row[role] = table->values[f];
  }
  const bool is_taken =
      is_wanted(table, row[VRING_ROLE_TIME]) && !(head->has_reference_point && head->rows == 0);
  TRY(vring_sink_admit(head->sink, (double)++head->rows / 1000)); /* even rows that are left out take time */
  if (!is_taken) return VRING_OK;

  for (int f = 0; f < head->least_fields; f++)
    if (head->layout.role[f] != VRING_ROLE_NONE)
      TRY(vring_sink_put(head->sink, table->taken, head->layout.role[f], table->values[f]));
  const double *vector = row + request->dimension;
  if (head->davis_line > 0 && head->layout.field == VRING_VELOCITIES &&
      dot(vector, vector, request->dimension) == 0)
    TRY(vring_sink_flag(head->sink, table->taken));
  if (vring_request_has_loops(request)) TRY(mark_loops(table, row));
  table->taken++;
  return VRING_OK;
}

static vring_status check_whole(const text_table *table) {
  const vring_table_head *head = &table->head;
  const vring_data_request *request = head->sink->request;
  TEXT(names);
  vring_layout_list(request, &head->layout, &names);
  if (head->rows == 0)
    return REFUSE("%s: has no rows of numbers; it needs the columns %s", request->path,
                  vring_text_string(&names));
  if (head->count_line > 0 && head->stated_count != (double)head->rows)
    return BAD_LINE(head, head->count_line,
                    "has the lone number %g, which is neither a row of %s nor their count, %" PRId64,
                    head->stated_count, vring_text_string(&names), head->rows);
  if (head->davis_line > 0 && head->davis.rows != (double)head->rows)
    return BAD_LINE(head, head->davis_line,
                    "counts %g vectors, but the file has %" PRId64 "; it may be cut off", head->davis.rows,
                    head->rows);
  if (table->comma_line > 0 && head->davis_line == 0 && !table->comma_is_decimal)
    return BAD_LINE(head, table->comma_line, "%s",
                    "is ambiguous: a comma before three digits may be a decimal or a thousands mark. "
                    "Use decimal points, or separate values by semicolons");
  if (table->numbering_line > 0 && head->rows > 1 &&
      (!table->has_plain_row || request->purpose == VRING_READ_CLOUD))
    return BAD_LINE(head, table->numbering_line,
                    "is ambiguous: it may be a row, or the numbers that pandas gives to columns. Put a "
                    "header with %s above it, or in its place",
                    vring_text_string(&names));
  if (has_role(table, VRING_ROLE_TIME) && table->taken == 1 && head->rows > 1 && !request->knows_time &&
      request->purpose == VRING_READ_CLOUD)
    return REFUSE(
        "%s: is ambiguous: it has a column of times, but only one row at the first. Choose a time with "
        "cloud.time, or name that column in cloud.ignore to take all rows",
        request->path);
  return VRING_OK;
}

static void split_row(const vring_table_head *table, vring_span line, vring_fields *fields) {
  const vring_span content = vring_without_comment(line);
  vring_split_fields(content, table->separator, fields);
  /* Tabs and spaces may take turns. */
  if (table->separator == '\t' &&
      (table->header_line > 0 ? fields->with_empty : fields->count) < table->fields &&
      table->header_fields <= table->layout.needed)
    vring_split_fields(content, ' ', fields);
}

/* Among the rows, only a heading or a remark is no row: words that do not start with two numbers, nor hold a
 * fraction where a row has its numbers. */
static bool is_prose(const vring_table_head *head, vring_span line, const vring_fields *fields) {
  int numbers = 0;
  bool has_fraction = false;
  for (int f = 0; f < fields->count; f++) {
    double value = 0;
    const bool is_number = vring_number_parse(fields->field[f].text, fields->field[f].length, &value);
    numbers += is_number && f < 2;
    if (numbers == 2) return false;
    has_fraction |= is_number && value != floor(value);
  }
  size_t letters = 0;
  for (size_t i = 0; i < line.length; i++) letters += isalpha((unsigned char)line.text[i]) != 0;
  return letters > 1 && !(has_fraction && fields->count == head->fields);
}

static bool starts_as_title(const vring_table_head *head, vring_span line) {
  const char *title = vring_text_string(&head->above);
  const size_t length = strcspn(title, " \t0123456789");
  return length > 0 && strncasecmp(line.text + strspn(line.text, " \t"), title, length) == 0;
}

/* A loop that has closed may be followed by the next one's heading, and an airfoil by any remarks. A heading
 * that starts as the first did, and the header again, may stand anywhere. */
static bool is_heading(const text_table *table, vring_span line, const vring_fields *fields) {
  const vring_table_head *head = &table->head;
  const vring_data_request *request = head->sink->request;
  double value = 0;
  int numbers = 0;
  for (int f = 0; f < fields->count && f < 2; f++)
    numbers += vring_number_parse(fields->field[f].text, fields->field[f].length, &value);
  const bool is_outline = request->purpose == VRING_READ_OUTLINE;
  if (is_outline && table->place == AFTER_HEADING) return numbers < 2 || fields->count != head->fields;
  if (numbers == 2) return false;
  if (head->header_line > 0 && strcmp(vring_uncommented(line).text, vring_text_string(&head->header)) == 0)
    return true;
  if (!vring_request_has_loops(request)) return false;
  const bool is_remark =
      is_outline && ((table->place == AFTER_BLANK && numbers == 0) || memchr(line.text, ':', line.length) ||
                     memchr(line.text, '/', line.length));
  return (is_remark || is_prose(head, line, fields)) &&
         (vring_curve_has_closed(&table->trail) || starts_as_title(head, line));
}

static vring_status read_line(text_table *table, vring_span line) {
  vring_table_head *head = &table->head;
  vring_fields fields;
  const bool was_above = head->fields == 0;
  const bool tells_time = !isdigit((unsigned char)*line.text) && *line.text != '-' &&
                          vring_time_of_title(vring_uncommented(line), &table->time);
  table->has_time |= tells_time;
  if (tells_time)
    fields.count = 0;
  else if (was_above)
    TRY(vring_table_head_read(head, line, &fields));
  else
    split_row(head, line, &fields);
  if (head->fields == 0) return VRING_OK;

  if (fields.count == 0) {
    if (table->place == AFTER_ROW) table->place = AFTER_BLANK;
  } else if (!was_above && is_heading(table, line, &fields)) {
    table->place = AFTER_HEADING;
  } else {
    TRY(read_row(table, &fields));
    table->place = AFTER_ROW;
  }
  return VRING_OK;
}

vring_status vring_read_table(vring_data_sink *sink) {
  RELEASED_BY(free_table) text_table table = {.head.sink = sink};
  SCRATCH(scratch);
  char *line = NEW_UNSET(&scratch, char, LONGEST_LINE + 1);
  TRY(vring_scratch_status(&scratch));
  vring_layout_by_order(sink->request, &table.head.layout);
  for (long length = 0;;) {
    TRY(vring_input_file_line(sink->file, line, LONGEST_LINE + 1, &length));
    if (length < 0) return check_whole(&table);
    table.head.line++;
    if (length > LONGEST_LINE)
      return BAD_LINE(&table.head, table.head.line,
                      "the line is over the limit of %d bytes; write one point to a line", LONGEST_LINE);
    TRY(read_line(&table, (vring_span){line, (size_t)length}));
  }
}
