#include "input/data/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

typedef struct {
  char text[64];
} word;

/* The letters and digits before any of `ends`, in lower case. */
static word word_of(vring_span name, const char *ends) {
  word found = {""};
  for (size_t i = 0, length = 0; i < name.length && length + 1 < sizeof found.text; i++) {
    const unsigned char c = (unsigned char)name.text[i];
    if (length > 0 && strchr(ends, c)) break;
    if (isalnum(c) || c >= 0x80) found.text[length++] = (char)tolower(c);
  }
  return found;
}

/* `list` has a space on either side of each entry. */
static bool is_among(const char *text, size_t length, const char *list) {
  char entry[sizeof(word) + 2];
  snprintf(entry, sizeof entry, " %.*s ", (int)length, text);
  return length > 0 && strstr(list, entry);
}

/* The axis of a name that is one of the stems and a letter or digit for it, or -1. */
static int axis_after(const char *name, const char *stems) {
  static const char axes[] = "xyz012uvw";
  const size_t length = strlen(name);
  const char *axis = length > 0 ? strchr(axes, name[length - 1]) : NULL;
  return axis && is_among(name, length - 1, stems) ? (int)(axis - axes) % 3 : -1;
}

static int axis_of_letter(const char *name, const char *letters) {
  const char *letter = strlen(name) == 1 ? strchr(letters, *name) : NULL;
  return letter ? (int)(letter - letters) : -1;
}

static int component_of(const char *name, int dimension, vring_data_field field) {
  static const char *const stems[VRING_DATA_FIELDS] = {
      " a alpha strength gamma \xce\x93 ", " w omega vort vorticity curl \xcf\x89 ", " u v vel velocity "};
  static const char *const scalars[] = {" strength gamma circulation \xce\x93 ",
                                        " omega vort vorticity curl \xcf\x89 "};
  const int axis = axis_after(name, stems[field]);
  if (field == VRING_VELOCITIES) return axis >= 0 ? axis : axis_of_letter(name, "uvw");
  if (dimension == 3) return axis;
  return (axis == 2 && field == VRING_VORTICITIES) || is_among(name, strlen(name), scalars[field]) ? 0 : -1;
}

static int role_of_word(const vring_data_request *request, vring_data_field field, const char *name,
                        bool is_of_array) {
  const int dimension = request->dimension;
  int axis = axis_of_letter(name, "xyz");
  const bool is_component = strlen(name) != 2 || is_of_array; /* x1 and xy are no coordinates, but X:1 is */
  if (axis < 0 && is_component)
    axis = axis_after(name, " x points position positions pos coord coords coordinate coordinates ");
  if (axis >= 0) return axis < dimension ? axis : VRING_ROLE_NONE;
  if (request->purpose == VRING_READ_CURVES &&
      is_among(name, strlen(name), " curve filament loop component curveid filamentid "))
    return VRING_ROLE_LABEL;
  if (request->purpose != VRING_READ_CLOUD) return VRING_ROLE_NONE;

  const int component = component_of(name, dimension, field);
  if (component >= 0 && component < vring_field_components(dimension, field)) return dimension + component;
  if (field == VRING_STRENGTHS) return VRING_ROLE_NONE;
  if (is_among(name, strlen(name), " mask flag flags ")) return VRING_ROLE_MASK;
  return is_among(name, strlen(name), " chc valid isvalid vtkvalidpointmask ") ? VRING_ROLE_VALIDITY
                                                                               : VRING_ROLE_NONE;
}

/* Insight writes a unit after a space. Any other second word, as in "u rms", makes another quantity. */
static vring_span unit_after_space(vring_span name) {
  const char *space = memrchr(name.text, ' ', name.length);
  const vring_span unit = {space ? space + 1 : name.text,
                           space ? name.length - (size_t)(space + 1 - name.text) : 0};
  const word first = word_of(unit, "/");
  return is_among(first.text, strlen(first.text), " m cm mm um pixel pixels px pix 1 ") &&
                 (unit.length > 1 || *unit.text != '1')
             ? unit
             : (vring_span){name.text, 0};
}

static word word_without_unit(vring_span name) {
  name.length -= unit_after_space(name).length;
  return word_of(name, "([/");
}

/* By its first word, as in k_per_cm or E(k). */
static int role_in_spectrum(vring_span name) {
  const word first = word_of(name, "([/_ ");
  if (is_among(first.text, strlen(first.text), " k kappa wavenumber \xce\xba ")) return 0;
  return is_among(first.text, strlen(first.text), " e ek energy spectrum ") ? 1 : VRING_ROLE_NONE;
}

int vring_role_of_name(const vring_data_request *request, vring_data_field field, vring_span name) {
  if (request->purpose == VRING_READ_SPECTRUM) return role_in_spectrum(name);
  return role_of_word(request, field, word_without_unit(name).text,
                      memchr(name.text, ':', name.length) != NULL);
}

bool vring_names_match(vring_span wanted, vring_span name) {
  const word whole = word_of(wanted, "");
  return *whole.text && (strcmp(whole.text, word_of(name, "").text) == 0 ||
                         strcmp(whole.text, word_without_unit(name).text) == 0);
}

void vring_unit_of_name(vring_span name, char *unit, size_t size) {
  vring_span found = unit_after_space(name);
  for (size_t i = 0; i + 2 < name.length; i++)
    if (name.text[i] == '[' || name.text[i] == '(')
      found = (vring_span){name.text + i + 1, name.length - i - 2};
  snprintf(unit, size, "%.*s", (int)found.length, found.text);
}
