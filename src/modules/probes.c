/* [[probe]]: the velocity, and perhaps the pressure, at a point after every step, in probes.csv. */
#include <ctype.h>

#include "elements/flow/hooks.h"
#include "elements/flow/rate.h"
#include "input/blame.h"
#include "input/key_macros.h"
#include "input/read_settings.h"
#include "modules/pressure/pressure.h"

typedef struct {
  const char *name;
  double point[3];
} probe_keys;

extern const vring_module vring_probes_module;

typedef VRING_MANY(probe_keys) probe_list;

static probe_list probes_of(const vring_settings *settings) {
  const vring_items tables = vring_settings_items(settings, &vring_probes_module.keys);
  return (probe_list){tables.items, tables.count};
}

/* Such a name needs no quotes in a table, and no spreadsheet takes it for a formula. */
static bool is_plain(const char *name) {
  enum { LONGEST_NAME = 200 };
  for (const char *c = name; *c; c++)
    if (!isalnum((unsigned char)*c) && (unsigned char)*c < 0x80 && *c != '_' &&
        (c == name || !strchr(" .-+=/()", *c)))
      return false;
  return strlen(name) <= LONGEST_NAME;
}

static vring_status prepare(vring_settings *settings) {
  const probe_list probes = probes_of(settings);
  for (int p = 0; p < probes.count; p++) {
    const vring_key_name key = vring_key_of("probe", p, "name");
    TRY(vring_settings_default(settings, key.text, "probe%d", p));
    if (!is_plain(probes.items[p].name))
      return BAD_KEY(
          settings, key.text,
          "names columns of probes.csv, so it must start with a letter or a digit, go on with those, spaces "
          "and _.-+=/(), and be at most 200 bytes long");
    for (int other = 0; other < p; other++)
      if (strcmp(probes.items[p].name, probes.items[other].name) == 0)
        return BAD_KEY(settings, key.text, "is also that of probe.%d; give each its own", other);
  }
  return VRING_OK;
}

static vring_status observe(vring_flow *flow) {
  if (!flow->logs.directory) return VRING_OK;
  TIMED(flow->comm, VRING_PHASE_DIAGNOSTICS);
  const probe_list probes = probes_of(flow->settings);
  const int dimension = flow->settings->dimension;
  const bool has_pressure = flow->settings->output.pressure;
  TABLE(points);
  TABLE(velocities);
  TABLE(pressures);
  const bool is_root = flow->comm->rank == 0;
  TRY(vring_table_create_like(
      &points, dimension,
      &(vring_table){
          .count = is_root ? probes.count : 0, .first = is_root ? 0 : probes.count, .total = probes.count}));
  for (int p = 0; p < points.count; p++)
    vring_copy_row(vring_row(&points, p), probes.items[p].point, dimension);
  TRY(vring_flow_velocity_at(flow, &points, &velocities));
  if (has_pressure) TRY(vring_pressure_at(flow, &points, &velocities, &pressures));

  TEXT(header);
  TEXT(row);
  vring_text_add(&header, "time");
  vring_text_add_real(&row, flow->time);
  for (int p = 0; p < points.count; p++) {
    for (int c = 0; c < dimension + has_pressure; c++) {
      vring_text_add(&header, ",%s_%c", probes.items[p].name, c < dimension ? "uvw"[c] : 'p');
      vring_text_add(&row, ",");
      vring_text_add_real(&row, c < dimension ? vring_row(&velocities, p)[c] : pressures.values[p]);
    }
  }
  vring_text_add(&header, ",step\n");
  vring_text_add(&row, ",%lld\n", (long long)flow->step);
  row.failed |= header.failed;
  return vring_logs_append(&flow->logs, "probes.csv", vring_text_string(&header), &row, "");
}

static const vring_key keys[] = {
    KEY("name", STRING, ALL, offsetof(probe_keys, name),
        MEANS("of a point whose velocity is written at every step")),
    KEY("point", POINT, ALL, offsetof(probe_keys, point), SIGNED, REQUIRED, MEANS("where it is")),
    {0}};

const vring_module vring_probes_module = {
    .keys = {"probe", keys, ALL, .optional = true, .item_size = sizeof(probe_keys), .most = 1000},
    .prepare = prepare,
    .observe = observe,
};
