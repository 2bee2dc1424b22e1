#include "input/data/names.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "input/data/number.h"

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

/* The axis of a name that is one of the stems and a letter or digit for it, or -1. */
static int axis_after(const char *name, const char *stems) {
  static const char axes[] = "xyz012uvw";
  const size_t length = strlen(name);
  const char *axis = length > 0 ? strchr(axes, name[length - 1]) : NULL;
  return axis && vring_is_listed(name, length - 1, stems) ? (int)(axis - axes) % 3 : -1;
}

static int axis_of_letter(const char *name, const char *letters) {
  const char *letter = strlen(name) == 1 ? strchr(letters, *name) : NULL;
  return letter ? (int)(letter - letters) : -1;
}

static int component_of(const char *name, int dimension, vring_data_field field) {
  static const char *const stems[VRING_DATA_FIELDS] = {"a alpha strength gamma \xce\x93",
                                                       "w omega vort vorticity vorticityw curl zeta \xcf\x89",
                                                       "u v vel velocity velocityv"};
  static const char *const scalars[] = {"strength gamma circulation circ \xce\x93",
                                        "omega vort vorticity curl zeta \xcf\x89 \xce\xb6"};
  const int axis = axis_after(name, stems[field]);
  if (field == VRING_VELOCITIES) return axis >= 0 ? axis : axis_of_letter(name, "uvw");
  if (dimension == 3) return axis;
  return (axis == 2 && field == VRING_VORTICITIES) || vring_is_listed(name, strlen(name), scalars[field])
             ? 0
             : -1;
}

static int role_of_word(const vring_data_request *request, vring_data_field field, const char *name,
                        bool is_of_array) {
  const int dimension = request->dimension;
  int axis = axis_of_letter(name, "xyz");
  const bool is_component = strlen(name) != 2 || is_of_array; /* x1 and xy are no coordinates, but X:1 is */
  if (axis < 0 && is_component)
    axis = axis_after(name, "x points position positions pos coord coords coordinate coordinates");
  if (axis < 0 && *name && vring_is_listed(name + 1, strlen(name + 1), "c pos position coord coordinate"))
    axis = axis_of_letter((char[]){*name, 0}, "xyz");
  if (axis >= 0) return axis < dimension ? axis : VRING_ROLE_NONE;
  if (vring_is_listed(name, strlen(name), "time timestep solutiontime frame")) return VRING_ROLE_TIME;
  if (vring_request_has_loops(request))
    return vring_is_listed(name, strlen(name), "curve filament loop component curveid filamentid polygon")
               ? VRING_ROLE_LABEL
               : VRING_ROLE_NONE;
  if (strcmp(name, "vtkghosttype") == 0) return VRING_ROLE_GHOST;
  if (request->purpose != VRING_READ_CLOUD) return VRING_ROLE_NONE;

  const int component = component_of(name, dimension, field);
  if (component >= 0 && component < vring_field_components(dimension, field)) return dimension + component;
  if (field == VRING_STRENGTHS) return VRING_ROLE_NONE;
  if (vring_is_listed(name, strlen(name), "mask flag flags status")) return VRING_ROLE_MASK;
  return vring_is_listed(name, strlen(name), "chc valid isvalid vtkvalidpointmask iblank")
             ? VRING_ROLE_VALIDITY
             : VRING_ROLE_NONE;
}

/* Insight writes a unit after a space. Any other second word, as in "u rms", makes another quantity. */
static vring_span unit_after_space(vring_span name) {
  const char *space = memrchr(name.text, ' ', name.length);
  const vring_span unit = {space ? space + 1 : name.text,
                           space ? name.length - (size_t)(space + 1 - name.text) : 0};
  const vring_unit found = vring_unit_of(unit);
  return vring_unit_is_known(&found) ? unit : (vring_span){name.text, 0};
}

static word word_without_unit(vring_span name) {
  name.length -= unit_after_space(name).length;
  return word_of(name, "([/\xef"); /* the last starts a bracket of full width */
}

/* By its first word, as in k_per_cm or E(k). */
static int role_in_spectrum(vring_span name) {
  const word first = word_of(name, "([/_ ");
  if (vring_is_listed(first.text, strlen(first.text), "k kappa wavenumber \xce\xba")) return 0;
  return vring_is_listed(first.text, strlen(first.text), "e ek energy spectrum") ? 1 : VRING_ROLE_NONE;
}

static int role_in_series(const vring_data_request *request, const char *name) {
  const bool is_path = request->purpose == VRING_READ_PATH;
  const int axes = !is_path ? request->dimension - 1 : request->dimension == VRING_MOST_COLUMNS ? 3 : 2;
  if (vring_is_listed(name, strlen(name), "t time")) return 0;
  int axis = is_path                ? axis_of_letter(name, "xyz")
             : strpbrk(name, "012") ? -1
                                    : component_of(name, axes, VRING_VELOCITIES);
  if (axis < 0 && is_path && !strpbrk(name, "012"))
    axis = axis_after(name, "d disp displacement pos position");
  if (is_path && strcmp(name, "surge") == 0) axis = 0;
  if (is_path && strcmp(name, "heave") == 0) axis = axes - 1;
  if (axis >= 0) return axis < axes ? 1 + axis : VRING_ROLE_NONE;
  if (!is_path) return VRING_ROLE_NONE;

  static const char turns[] = "angle theta turn rot rotation r \xce\xb8";
  axis = strpbrk(name, "012") ? -1 : axis_after(name, turns);
  if (axes == 3) return axis >= 0 ? 4 + axis : VRING_ROLE_NONE;
  return axis == 2 || vring_is_listed(name, strlen(name), "angle theta turn rotation pitch alpha \xce\xb8")
             ? 3
             : VRING_ROLE_NONE;
}

/* A capital T beside a field is a temperature, unless its unit is a time's. */
static bool is_time(vring_data_field field, vring_span name) {
  return strcmp(word_without_unit(name).text, "t") == 0 &&
         (field == VRING_STRENGTHS || *name.text == 't' ||
          vring_unit_of_time(vring_unit_of_name(name).text) > 0);
}

int vring_role_of_name(const vring_data_request *request, vring_data_field field, vring_span name) {
  if (request->purpose == VRING_READ_SPECTRUM) return role_in_spectrum(name);
  if (vring_request_is_series(request)) return role_in_series(request, word_without_unit(name).text);
  if (memchr(name.text, '|', name.length)) return VRING_ROLE_NONE; /* a magnitude has lost its sign */
  if (is_time(field, name)) return VRING_ROLE_TIME;
  return role_of_word(request, field, word_without_unit(name).text,
                      memchr(name.text, ':', name.length) != NULL);
}

bool vring_names_match(vring_span wanted, vring_span name) {
  const word whole = word_of(wanted, "");
  return *whole.text && (strcmp(whole.text, word_of(name, "").text) == 0 ||
                         strcmp(whole.text, word_without_unit(name).text) == 0);
}

vring_unit vring_unit_of_name(vring_span name) {
  vring_span found = unit_after_space(name);
  const char *slash = memchr(name.text, '/', name.length);
  if (slash && found.length == 0)
    found = (vring_span){slash + 1, name.length - (size_t)(slash + 1 - name.text)};
  for (size_t i = 0; i + 2 < name.length; i++)
    if (name.text[i] == '[' || name.text[i] == '(')
      found = (vring_span){name.text + i + 1, name.length - i - 2};
  return vring_unit_of(found);
}

static bool differ_by_axis(const char *one, const char *other) {
  while (*one && *one == *other) {
    one++;
    other++;
  }
  return *one == 'x' && *other == 'y' && strcmp(one + 1, other + 1) == 0;
}

bool vring_look_like_names(const vring_fields *words) {
  int symbols = 0;
  for (int f = 0; f < words->count; f++) {
    const vring_span name = words->field[f];
    const word own = word_without_unit(name);
    symbols += strlen(own.text) == 1 || memchr(name.text, '_', name.length) || *vring_unit_of_name(name).text;
    for (int other = 0; other < words->count; other++)
      if (differ_by_axis(own.text, word_without_unit(words->field[other]).text)) return true;
  }
  return symbols >= 2;
}

bool vring_time_of_title(vring_span title, double *time) {
  const char *end = title.text + title.length;
  const char *at = title.text;
  while (at < end && !isdigit((unsigned char)*at) && *at != '-' && *at != '.') at++;
  const word before = word_of((vring_span){title.text, (size_t)(at - title.text)}, "");
  size_t length = 0;
  while (at + length < end && strchr("0123456789+-.eE", at[length])) length++;
  const bool is_alone = !memchr(at, ',', (size_t)(end - at)) && end - (at + length) <= 6; /* but for a unit */
  double value = 0;
  if (!is_alone ||
      !vring_is_listed(before.text, strlen(before.text), "t time timestep solutiontime step frame") ||
      !vring_number_parse(at, length, &value) || !isfinite(value))
    return false;
  *time = value;
  return true;
}
