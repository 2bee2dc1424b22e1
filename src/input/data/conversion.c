#include "input/data/conversion.h"

#include <math.h>
#include <string.h>

#include "parallel/files/files.h"

/* Of the length in a role's unit. */
static int power_of(const vring_data_request *request, const vring_layout *layout, int role) {
  if (role < request->dimension || layout->field == VRING_VELOCITIES) return 1;
  return layout->field == VRING_STRENGTHS ? request->dimension : 0;
}

/* As in "theta [deg]" or "angle_degrees". */
static void convert_degrees(const vring_data_request *request, const vring_layout *layout,
                            const vring_fields *names, vring_notices *notices, double *factor) {
  for (int f = 0; f < names->count; f++) {
    const int role = layout->role[f];
    const vring_path name = vring_path_of("%.*s %s", (int)names->field[f].length, names->field[f].text,
                                          role > 0 ? layout->unit[role].text : "");
    if (role <= request->dimension / 2 || !(strcasestr(name.text, "deg") || strstr(name.text, "\xc2\xb0")))
      continue;
    factor[role] = M_PI / 180;
    vring_note(notices, "%s has %s in degrees, which become radians.", request->path,
               vring_role_name(request, layout->field, role));
  }
}

vring_status vring_columns_take(const vring_data_request *request, const vring_layout *layout,
                                const vring_fields *names, vring_notices *notices,
                                double factor[VRING_MOST_COLUMNS]) {
  TEXT(taken);
  vring_layout_describe(request, layout, names, &taken);
  TRY(vring_text_status(&taken));
  vring_note(notices, "%s gives %s.", request->path, taken.data);

  const vring_unit *length = &layout->unit[0];
  for (int role = 0; role < VRING_MOST_COLUMNS; role++) factor[role] = 1;
  if (request->purpose == VRING_READ_PATH) convert_degrees(request, layout, names, notices, factor);
  if (request->keeps_units || request->purpose == VRING_READ_SPECTRUM) return VRING_OK;
  for (int role = 1; role < layout->needed; role++) {
    const vring_unit *unit = &layout->unit[role];
    const char *name = vring_role_name(request, layout->field, role);
    if ((unit->is_pixels && length->metres > 0) || (length->is_pixels && unit->metres > 0))
      return REFUSE(
          "%s: has x in %s but %s in %s, and does not say how large a pixel is. Export it with its "
          "calibration%s",
          request->path, length->text, name, unit->text,
          request->purpose == VRING_READ_CLOUD
              ? ", or set cloud.convert_units = false to take the numbers as they stand"
              : "");
    if (unit->metres > 0 && length->metres > 0)
      factor[role] = pow(unit->metres / length->metres, power_of(request, layout, role));
    if (unit->seconds > 0) factor[role] /= unit->seconds;
    if (factor[role] != 1)
      vring_note(notices,
                 "%s has %s in %s, which is multiplied by %g: the run's lengths are in %s, and its times in "
                 "seconds.",
                 request->path, name, unit->text, factor[role],
                 *length->text ? length->text : "the unit of x");
  }
  return VRING_OK;
}
