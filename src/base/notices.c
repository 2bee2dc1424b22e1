#include "base/notices.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool starts_with(const char *line, const char *start) {
  return strncmp(line, start, strlen(start)) == 0;
}

static const char *line_after(const char *line) {
  const char *end = strchr(line, '\n');
  return end ? end + 1 : line + strlen(line);
}

static void add(vring_notices *notices, const char *label, const char *format, va_list arguments) {
  char message[VRING_MESSAGE_SIZE];
  vsnprintf(message, sizeof message, format, arguments);
  for (char *c = message; (c = strpbrk(c, "\r\n"));) *c = ' '; /* a file's name may hold anything */
  TEXT(valid);
  vring_text_add_decoded(&valid, "UTF-8", message, strlen(message));
  notices->lines.failed |= valid.failed;
  if (!strstr(vring_text_string(&notices->lines), vring_text_string(&valid)))
    vring_text_add(&notices->lines, "%s%s\n", label, valid.data);
}

void vring_warn(vring_notices *notices, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add(notices, VRING_WARNING, format, arguments);
  va_end(arguments);
}

void vring_note(vring_notices *notices, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add(notices, VRING_NOTE, format, arguments);
  va_end(arguments);
}

const char *vring_notices_take(vring_notices *notices) {
  const char *fresh = vring_text_string(&notices->lines) + notices->shown;
  notices->shown = notices->lines.length;
  return fresh;
}

void vring_notices_list(const vring_notices *notices, const char *label, const char *prefix,
                        vring_text *text) {
  for (const char *line = vring_text_string(&notices->lines); *line; line = line_after(line))
    if (starts_with(line, label))
      vring_text_add(text, "%s%.*s", prefix, (int)(line_after(line) - line), line);
  text->failed |= notices->lines.failed;
}

void vring_notices_to_json(const vring_notices *notices, const char *label, vring_text *json) {
  const char *comma = "";
  vring_text_add(json, "[");
  for (const char *line = vring_text_string(&notices->lines); *line; line = line_after(line)) {
    if (!starts_with(line, label)) continue;
    char message[VRING_MESSAGE_SIZE];
    snprintf(message, sizeof message, "%.*s", (int)(strcspn(line, "\n") - strlen(label)),
             line + strlen(label));
    vring_text_add(json, "%s", comma);
    vring_text_add_quoted(json, message);
    comma = ", ";
  }
  vring_text_add(json, "]");
  json->failed |= notices->lines.failed;
}

void vring_notices_recall(vring_notices *notices, const char *prefix, const char *text) {
  for (const char *line = text; *line; line = line_after(line))
    if (starts_with(line, prefix))
      vring_text_append(&notices->lines, line + strlen(prefix),
                        (size_t)(line_after(line) - line) - strlen(prefix));
  notices->shown = notices->lines.length;
}
