#include "input/data/layout.h"

#include <stdio.h>
#include <string.h>

#include "base/maths.h"
#include "input/data/names.h"

const char *vring_role_name(const vring_data_request *request, vring_data_field field, int role) {
  static const char *const axes[VRING_MOST_COLUMNS] = {"x", "y", "z"};
  static const char *const components[VRING_DATA_FIELDS][3] = {
      {"ax", "ay", "az"}, {"vorticity_x", "vorticity_y", "vorticity_z"}, {"u", "v", "w"}};
  static const char *const others[] = {"the mask", "the validity", "the curve's label", "the time",
                                       "the ghost type"};
  if (role >= VRING_ROLE_MASK) return others[role - VRING_ROLE_MASK];
  if (request->purpose == VRING_READ_SPECTRUM) return role == 0 ? "k" : "E";
  static const char *const of_stream[VRING_MOST_COLUMNS] = {"t", "u", "v", "w"};
  static const char *const of_path[2][VRING_MOST_COLUMNS] = {
      {"t", "x", "y", "angle"}, {"t", "x", "y", "z", "turn_x", "turn_y", "turn_z"}};
  const int dimension = request->dimension;
  if (request->purpose == VRING_READ_STREAM) return of_stream[role];
  if (request->purpose == VRING_READ_PATH) return of_path[dimension == VRING_MOST_COLUMNS][role];
  if (role < dimension) return axes[role];
  return vring_field_components(dimension, field) == 1 ? vring_field_names[field]
                                                       : components[field][role - dimension];
}

void vring_layout_list(const vring_data_request *request, const vring_layout *layout, vring_text *list) {
  for (int role = 0; role < layout->needed; role++)
    vring_text_add(list, "%s%s", role > 0 ? ", " : "", vring_role_name(request, layout->field, role));
}

void vring_layout_describe(const vring_data_request *request, const vring_layout *layout,
                           const vring_fields *names, vring_text *text) {
  for (int role = 0; role < VRING_ROLES; role++) {
    for (int f = 0; f < VRING_MOST_FIELDS; f++) {
      if (layout->role[f] != role) continue;
      vring_text_add(text, "%s%s from ", text->length > 0 ? ", " : "",
                     vring_role_name(request, layout->field, role));
      if (f < names->count)
        vring_text_add(text, "\"%.*s\"", (int)min64((int64_t)names->field[f].length, 48),
                       names->field[f].text);
      else
        vring_text_add(text, "column %d", f + 1);
    }
  }
}

const char *vring_columns_key(const vring_data_request *request) {
  return request->purpose == VRING_READ_CLOUD      ? "cloud.columns"
         : request->purpose == VRING_READ_CURVES   ? "curve.columns"
         : request->purpose == VRING_READ_SPECTRUM ? "isotropic.columns"
                                                   : NULL;
}

static void start(const vring_data_request *request, vring_data_field field, vring_layout *layout) {
  const int values =
      request->purpose == VRING_READ_CLOUD ? vring_field_components(request->dimension, field) : 0;
  *layout = (vring_layout){.field = field, .needed = request->dimension + values};
  for (int f = 0; f < VRING_MOST_FIELDS; f++) layout->role[f] = VRING_ROLE_NONE;
}

/* PIV programs give a position as an index, in pixels and in millimetres, all under one name. */
static int merit_of_unit(vring_span name) {
  const vring_unit unit = vring_unit_of_name(name);
  return unit.metres > 0 ? 2 : unit.is_pixels;
}

static void prefer_units(const vring_fields *names, vring_layout *layout) {
  for (int role = 0; role < layout->needed; role++) {
    int best = 0;
    for (int f = 0; f < names->count; f++)
      if (layout->role[f] == role) best = (int)max64(best, merit_of_unit(names->field[f]));
    for (int f = 0; f < names->count; f++)
      if (layout->role[f] == role && merit_of_unit(names->field[f]) < best) layout->role[f] = VRING_ROLE_NONE;
  }
}

/* Of several columns of times, the first counts. */
static void keep_one_time(vring_layout *layout) {
  for (int f = 0, seen = 0; f < VRING_MOST_FIELDS; f++)
    if (layout->role[f] == VRING_ROLE_TIME && seen++ > 0) layout->role[f] = VRING_ROLE_NONE;
}

/* Fills in all but the roles. */
static void count_columns(const vring_data_request *request, const vring_fields *names,
                          vring_layout *layout) {
  for (int role = 0; role < layout->needed; role++) {
    int columns = 0;
    for (int f = 0; f < names->count; f++) {
      if (layout->role[f] != role) continue;
      columns++;
      layout->unit[role] = vring_unit_of_name(names->field[f]);
    }
    char *complaint = columns == 0 ? layout->lacking : layout->twice;
    if (columns != 1 && !*complaint)
      snprintf(complaint, sizeof layout->lacking, "%s", vring_role_name(request, layout->field, role));
    layout->found += columns > 0;
  }
}

/* The columns that one of the user's entries stands for: one, or all the components of an array. */
static int find_entry(const vring_column_list *columns, int entry, const vring_fields *names, int *first) {
  const vring_span wanted = columns->name[entry];
  *first = columns->number[entry] - 1;
  if (wanted.length == 0) return *first < names->count;
  for (*first = 0; *first < names->count; ++*first)
    if (names->field[*first].length == wanted.length &&
        memcmp(names->field[*first].text, wanted.text, wanted.length) == 0)
      return 1;
  for (*first = 0; *first < names->count; ++*first) {
    if (vring_names_match(wanted, names->field[*first])) return 1;
    int components = 0;
    for (; *first + components < names->count && components < 3; components++) {
      const vring_span name = names->field[*first + components];
      if (name.length < 3 || name.text[name.length - 1] != '0' + components ||
          !vring_names_match(wanted, (vring_span){name.text, name.length - 1}))
        break;
    }
    if (components > 1) return components;
  }
  return 0;
}

static void note_lacking(const vring_column_list *columns, int entry, vring_layout *layout) {
  if (columns->number[entry] > 0)
    snprintf(layout->lacking, sizeof layout->lacking, "%d", columns->number[entry]);
  else
    snprintf(layout->lacking, sizeof layout->lacking, "%.*s", (int)columns->name[entry].length,
             columns->name[entry].text);
}

/* Gives all columns of a list one role. False if one is not there. */
static bool assign_list(const vring_column_list *list, int role, const vring_fields *names,
                        vring_layout *layout) {
  for (int entry = 0; entry < list->count; entry++) {
    int first = 0;
    int count = find_entry(list, entry, names, &first);
    if (count == 0) note_lacking(list, entry, layout);
    if (count == 0) return false;
    while (count-- > 0) layout->role[first++] = role;
  }
  return true;
}

/* The user's mask takes the place of those that their names give. */
static bool assign_lists(const vring_data_request *request, const vring_fields *names, vring_layout *layout) {
  for (int f = 0; f < names->count && request->mask.count > 0; f++)
    if (layout->role[f] == VRING_ROLE_MASK) layout->role[f] = VRING_ROLE_NONE;
  return assign_list(&request->ignored, VRING_ROLE_NONE, names, layout) &&
         assign_list(&request->mask, VRING_ROLE_MASK, names, layout);
}

/* Gives the user's entries their roles, from `role` on. False if they do not make just the needed columns. */
static bool assign_entries(const vring_data_request *request, const vring_fields *names, int role,
                           vring_layout *layout) {
  const vring_column_list *columns = &request->columns;
  for (int f = 0; f < names->count; f++)
    if (layout->role[f] >= role && layout->role[f] < VRING_ROLE_MASK) layout->role[f] = VRING_ROLE_NONE;
  for (int entry = 0; entry < columns->count; entry++) {
    int first = 0;
    int count = find_entry(columns, entry, names, &first);
    if (count == 0) note_lacking(columns, entry, layout);
    const int room = (role < request->dimension ? request->dimension : layout->needed) - role;
    if (count == 0 || room == 0) return false;
    if (count == 3 && room == 1 && role == request->dimension)
      first += 2; /* in the plane, the vorticity is along z */
    for (count = count < room ? count : room; count > 0; count--) layout->role[first++] = role++;
  }
  return role == layout->needed;
}

/* A series has few conventions for its names. So if it has just the needed columns, and the names that vring
 * knows are in their usual places, the others are taken to be too. */
static void fill_series(const vring_fields *names, vring_layout *layout) {
  if (names->count != layout->needed || layout->role[0] != 0) return;
  for (int f = 0; f < names->count; f++)
    if (layout->role[f] != f && layout->role[f] != VRING_ROLE_NONE) return;
  for (int f = 0; f < names->count; f++) layout->role[f] = f;
}

/* Returns how many of the values have a name that agrees with their role, or -1 if the user's list does not
 * fit. */
static int lay_out(const vring_data_request *request, vring_data_field field, const vring_fields *names,
                   vring_layout *layout) {
  bool fits = false;
  /* The user's list may leave the coordinates to their names. */
  for (int first_role = 0; first_role <= request->dimension && !fits; first_role += request->dimension) {
    start(request, field, layout);
    for (int f = 0; f < names->count; f++)
      layout->role[f] = vring_role_of_name(request, field, names->field[f]);
    if (!assign_lists(request, names, layout)) break;
    if (vring_request_is_series(request)) fill_series(names, layout);
    prefer_units(names, layout);
    keep_one_time(layout);
    fits = request->columns.count == 0 || assign_entries(request, names, first_role, layout);
    if (*layout->lacking) break;
  }
  if (!fits) return -1;
  count_columns(request, names, layout);
  int agreeing = 0;
  for (int f = 0; f < names->count; f++)
    agreeing += layout->role[f] >= request->dimension && layout->role[f] < layout->needed &&
                layout->role[f] == vring_role_of_name(request, field, names->field[f]);
  return agreeing;
}

void vring_layout_by_names(const vring_data_request *request, const vring_fields *names,
                           vring_layout *layout) {
  int best = -1;
  start(request, request->field, layout);
  bool has_velocity = false;
  for (vring_data_field field = 0; field < VRING_DATA_FIELDS; field++) {
    if (request->knows_field && field != request->field) continue;
    vring_layout candidate = {0};
    const int agreeing = lay_out(request, field, names, &candidate);
    const int merit = agreeing < 0 ? 0 : 1 + (agreeing > 0) + 2 * vring_layout_is_whole(&candidate);
    if (merit > best) *layout = candidate;
    best = merit > best ? merit : best;
    has_velocity = field == VRING_VELOCITIES && vring_layout_is_whole(&candidate) && !*candidate.twice;
  }
  layout->has_velocity_too = has_velocity && layout->field != VRING_VELOCITIES &&
                             request->columns.count == 0 && request->purpose == VRING_READ_CLOUD;
}

static bool is_listed(const vring_column_list *list, int number) {
  for (int entry = 0; entry < list->count; entry++)
    if (list->number[entry] == number) return true;
  return false;
}

void vring_layout_by_order(const vring_data_request *request, vring_layout *layout) {
  const vring_column_list *columns = &request->columns;
  const bool lists_velocity = request->dimension == 2 && columns->count == 4;
  start(request,
        request->knows_field ? request->field
        : lists_velocity     ? VRING_VELOCITIES
                             : VRING_STRENGTHS,
        layout);
  if (columns->count > 0 && columns->count != layout->needed) return;
  for (int m = 0; m < request->mask.count; m++) {
    if (request->mask.number[m] == 0) note_lacking(&request->mask, m, layout);
    if (request->mask.number[m] == 0) return;
    layout->role[request->mask.number[m] - 1] = VRING_ROLE_MASK;
  }
  for (int role = 0, next = 0; role < layout->needed; role++, next++) {
    while (layout->role[next] == VRING_ROLE_MASK || is_listed(&request->ignored, next + 1)) next++;
    const int place = columns->count > 0 ? columns->number[role] - 1 : next;
    if (place < 0) note_lacking(columns, role, layout);
    if (place < 0 || layout->role[place] != VRING_ROLE_NONE) return;
    layout->role[place] = role;
    layout->found++;
  }
}

vring_status vring_layout_require(const vring_data_request *request, const vring_layout *layout,
                                  const vring_fields *names, const char *place) {
  const char *key = vring_columns_key(request);
  if (vring_layout_is_whole(layout) && !*layout->twice) return VRING_OK;
  if (vring_layout_is_whole(layout))
    return REFUSE("%s: two columns are named %s; rename one%s%s", place, layout->twice,
                  key ? ", or give " : "", key ? key : "");

  TEXT(needed);
  TEXT(present);
  vring_layout_list(request, layout, &needed);
  for (int f = 0; f < names->count && present.length < 400; f++)
    vring_text_add(&present, "%s%.*s", f > 0 ? ", " : "",
                   names->field[f].length < 40 ? (int)names->field[f].length : 40, names->field[f].text);
  if (!*layout->lacking)
    return REFUSE("%s: %s must give a column of its own for each of %s", place, key,
                  vring_text_string(&needed));
  return REFUSE("%s: the header has no column %s; the columns must include %s. It names %s%s%s", place,
                layout->lacking, vring_text_string(&needed),
                names->count > 0 ? vring_text_string(&present) : "none", key ? "; choose with " : "",
                key ? key : "");
}
