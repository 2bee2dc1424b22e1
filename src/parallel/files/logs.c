#include "parallel/files/logs.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "parallel/files/files.h"

static vring_status append(vring_logs *logs, const char *name, const char *header, const vring_text *body,
                           const char *footer) {
  const vring_path path = vring_path_of("%s/%s", logs->directory, name);
  const size_t length = (size_t)vring_record_get(&logs->lengths, name);
  TRY(vring_text_status(body));
  TEXT(text);
  vring_text_add(&text, "%s%s%s", length == 0 ? header : "", vring_text_string(body), footer);
  if (vring_file_write_at(path.text, length, &text) == VRING_OK) {
    vring_record_set(&logs->lengths, name, (double)(length + text.length - strlen(footer)));
    return VRING_OK;
  }
  text.length = 0; /* put the footer back, so that the file still opens */
  vring_text_add(&text, "%s", length == 0 ? "" : footer);
  TRY(vring_file_write_at(path.text, length, &text));
  return VRING_FAILED;
}

vring_status vring_logs_append(vring_logs *logs, const char *name, const char *header, const vring_text *body,
                               const char *footer) {
  return logs->directory ? ON_ROOT(logs->team, append(logs, name, header, body, footer)) : VRING_OK;
}

vring_status vring_logs_append_row(vring_logs *logs, const char *name, const vring_record *row) {
  TEXT(header);
  TEXT(body);
  for (int i = 0; i < row->count; i++)
    vring_text_add(&header, "%s%s", row->name[i], i + 1 < row->count ? "," : "\n");
  const int columns = (int)vring_record_get(&logs->columns, name);
  vring_text_add_row(&body, row->value, columns > 0 && columns < row->count ? columns : row->count);
  body.failed |= header.failed;
  return vring_logs_append(logs, name, vring_text_string(&header), &body, "");
}

static vring_status sync_all(const vring_logs *logs) {
  for (int i = 0; i < logs->lengths.count; i++) {
    const vring_path path = vring_path_of("%s/%s", logs->directory, logs->lengths.name[i]);
    if (vring_file_exists(path.text)) TRY(vring_file_sync(path.text));
  }
  return VRING_OK;
}

vring_status vring_logs_sync(const vring_logs *logs) { return ON_ROOT(logs->team, sync_all(logs)); }

static vring_status count_columns(const char *path, int *columns) {
  FILE *file = fopen(path, "r");
  if (!file) return vring_file_error("read", path);
  *columns = 1;
  for (int c = getc(file); c != EOF && c != '\n'; c = getc(file)) *columns += c == ',';
  fclose(file);
  return VRING_OK;
}

static vring_status cut_back(vring_logs *logs, const vring_record *lengths) {
  for (int i = 0; i < lengths->count; i++) {
    const vring_path path = vring_path_of("%s/%s", logs->directory, lengths->name[i]);
    struct stat file;
    if (stat(path.text, &file) != 0 || (double)file.st_size < lengths->value[i]) continue;
    if (truncate(path.text, (off_t)lengths->value[i]) != 0) return vring_file_error("write", path.text);
    vring_record_set(&logs->lengths, lengths->name[i], lengths->value[i]);
    int columns = 0;
    if (lengths->value[i] > 0) TRY(count_columns(path.text, &columns));
    vring_record_set(&logs->columns, lengths->name[i], columns);
  }
  return VRING_OK;
}

vring_status vring_logs_rewind(vring_logs *logs, const vring_record *lengths) {
  return ON_ROOT(logs->team, cut_back(logs, lengths));
}
