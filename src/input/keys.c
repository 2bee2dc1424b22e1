#include "input/keys.h"

#include "input/key_macros.h"

#include <math.h>
#include <stddef.h>

const char *const vring_element_names[] = {"filaments", "particles", "blobs", "sheet", NULL};
const char *const vring_kernel_names[] = {"ball", "chorin", "rosenhead_moore", "winckelmans", "gaussian",
                                          "hald", "bessel", "compact8",        "krasny",      "exponential",
                                          NULL};

#define AT(member) offsetof(vring_settings, member)
#define MANY(member, type, limit) \
  .optional = true, .offset = AT(member), .item_size = sizeof(type), .most = (limit)

// clang-format off
#define CORE_KEYS(type) \
    KEY("core_radius",       REAL,    SPATIAL,   offsetof(type, core.radius), NOT_NEGATIVE, \
                             MEANS("the radius of its core")), \
    KEY("circulation",       REAL,    SPATIAL,   offsetof(type, core.circulation), SIGNED, REQUIRED, \
                             MEANS("positive by the right-hand rule")), \
    KEY("profile",           CHOICE,  SPATIAL,   offsetof(type, core.profile), ONE_OF("uniform", "gaussian"), .fallback = "uniform", \
                             MEANS("of the vorticity across the core")), \
    KEY("filaments",         WHOLE,   FILAMENTS, offsetof(type, core.filaments), FROM(1, 1e12), .fallback = "1", .resolution_power = 2, .keeps_one = true, \
                             MEANS("how many fill the core"))

#define WAVE_KEYS(type) \
    KEY("waves",             WAVES,   SPATIAL,   offsetof(type, waves), SIGNED, \
                             MEANS("rows of a mode, two amplitudes and a phase")), \
    KEY("noise",             REAL,    SPATIAL,   offsetof(type, noise.amplitude), NOT_NEGATIVE, \
                             MEANS("the root-mean-square amplitude of random waves")), \
    KEY("noise_modes",       WHOLE,   SPATIAL,   offsetof(type, noise.highest_mode), FROM(1, VRING_MOST_WAVES), \
                             MEANS("the highest mode of the noise")), \
    KEY("seed",              WHOLE,   SPATIAL,   offsetof(type, noise.seed), FROM(0, 9e15), \
                             MEANS("picks the noise"))

static const vring_key_table core_tables[] = {
  {"", KEYS(
    KEY("elements",          CHOICE,  ALL,       AT(elements), .choices = vring_element_names, REQUIRED,
                             MEANS("what carries the vorticity")),
    KEY("viscosity",         REAL,    ALL,       AT(viscosity), NOT_NEGATIVE, .fallback = "0",
                             MEANS("kinematic")),
    KEY("resolution",        REAL,    ALL,       AT(resolution), FROM(1e-3, 1e4), .fallback = "1",
                             MEANS("refines the case in space and time by this factor"))), .elements = ALL, .is_in_snapshots = true},
  {"ring", KEYS(
    KEY("center",            POINT,   SPATIAL,   offsetof(vring_ring, center), SIGNED, .fallback = "[0, 0, 0]",
                             MEANS("the centre of a vortex ring")),
    KEY("axis",              POINT,   SPATIAL,   offsetof(vring_ring, axis), SIGNED, .fallback = "[0, 0, 1]",
                             MEANS("its direction of travel, for positive circulation")),
    KEY("start",             POINT,   SPATIAL,   offsetof(vring_ring, start), SIGNED,
                             MEANS("the direction of its first node")),
    KEY("radius",            REAL,    SPATIAL,   offsetof(vring_ring, radius), POSITIVE, REQUIRED,
                             MEANS("from its axis to the middle of its core")),
    CORE_KEYS(vring_ring),
    KEY("points",            WHOLE,   FILAMENTS, offsetof(vring_ring, points), FROM(3, 1e15), MULTIPLIED,
                             MEANS("nodes on each filament")),
    KEY("swirl",             REAL,    SPATIAL,   offsetof(vring_ring, swirl), SIGNED,
                             MEANS("the peak speed along its core")),
    WAVE_KEYS(vring_ring)),
    SPATIAL, MANY(rings, vring_ring, 100000)},
  {"line", KEYS(
    KEY("axis",              CHOICE,  SPATIAL,   offsetof(vring_line, axis), ONE_OF("x", "y", "z"), REQUIRED,
                             MEANS("the periodic direction of an endless vortex")),
    KEY("point",             POINT,   SPATIAL,   offsetof(vring_line, point), SIGNED, .fallback = "[0, 0, 0]",
                             MEANS("a point on it")),
    CORE_KEYS(vring_line),
    KEY("points",            WHOLE,   FILAMENTS, offsetof(vring_line, points), FROM(3, 1e15), MULTIPLIED,
                             MEANS("nodes on each filament, in one period")),
    WAVE_KEYS(vring_line)),
    SPATIAL, MANY(lines, vring_line, 100000)},
  {"hill", KEYS(
    KEY("center",            POINT,   PARTICLES, offsetof(vring_hill, center), SIGNED, .fallback = "[0, 0, 0]",
                             MEANS("the centre of Hill's spherical vortex")),
    KEY("axis",              POINT,   PARTICLES, offsetof(vring_hill, axis), SIGNED, .fallback = "[0, 0, 1]",
                             MEANS("its direction of travel")),
    KEY("radius",            REAL,    PARTICLES, offsetof(vring_hill, radius), POSITIVE, REQUIRED,
                             MEANS("of the sphere")),
    KEY("speed",             REAL,    PARTICLES, offsetof(vring_hill, speed), SIGNED, REQUIRED,
                             MEANS("at which it travels"))),
    PARTICLES, MANY(hills, vring_hill, 100000)},
  {"taylor_green", KEYS(
    KEY("lines",             WHOLE,   FILAMENTS, AT(taylor_green.lines), FROM(1, 1e6), MULTIPLIED,
                             MEANS("m, for the whole field on 16 m^2 filaments")),
    KEY("points",            WHOLE,   FILAMENTS, AT(taylor_green.points), FROM(3, 1e15), MULTIPLIED,
                             MEANS("nodes on each line")),
    KEY("seeds",             POINTS,  FILAMENTS, AT(taylor_green.seeds), SIGNED,
                             MEANS("instead of lines: points through which vortex lines are traced")),
    KEY("circulation",       REAL,    FILAMENTS, AT(taylor_green.circulation), SIGNED,
                             MEANS("of each seed's line"))),
    SPATIAL, .optional = true, .offset = AT(taylor_green.present)},
  {"curve", KEYS(
    KEY("file",              FILE,    SPATIAL,   offsetof(vring_curve, file), REQUIRED,
                             MEANS("curves, each the centre line of a vortex")),
    KEY("columns",           COLUMNS, SPATIAL,   offsetof(vring_curve, columns),
                             MEANS("the file's columns for x, y and z")),
    KEY("time",              REAL,    SPATIAL,   offsetof(vring_curve, time), SIGNED,
                             MEANS("which of the file's times to take")),
    CORE_KEYS(vring_curve),
    KEY("shift",             POINT,   SPATIAL,   offsetof(vring_curve, shift), SIGNED,
                             MEANS("whole periods, from the first point to the one after the last"))),
    SPATIAL, MANY(curves, vring_curve, 100000)},
  {"patch", KEYS(
    KEY("shape",             CHOICE,  BLOBS,     offsetof(vring_patch, shape), ONE_OF("disk", "square", "gaussian"), .fallback = "disk",
                             MEANS("of a patch of vorticity in the plane")),
    KEY("center",            POINT,   BLOBS,     offsetof(vring_patch, center), SIGNED, .fallback = "[0, 0]",
                             MEANS("its centre")),
    KEY("radius",            REAL,    BLOBS,     offsetof(vring_patch, radius), POSITIVE, .fallback = "1",
                             MEANS("its radius, or half of its side")),
    KEY("radii",             POINT,   BLOBS,     offsetof(vring_patch, radii), POSITIVE,
                             MEANS("instead: two, for an ellipse or a rectangle")),
    KEY("angle",             REAL,    BLOBS,     offsetof(vring_patch, angle), SIGNED,
                             MEANS("radians from x to its first axis")),
    KEY("power",             REAL,    BLOBS,     offsetof(vring_patch, power), FROM(0, 1000),
                             MEANS("p in (1 - r^2 / radius^2)^p; 0 is uniform")),
    KEY("amplitude",         REAL,    BLOBS,     offsetof(vring_patch, amplitude), SIGNED, .fallback = "1",
                             MEANS("the vorticity at its centre")),
    KEY("circulation",       REAL,    BLOBS,     offsetof(vring_patch, circulation), SIGNED,
                             MEANS("instead of the amplitude"))),
    BLOBS, MANY(patches, vring_patch, 100000)},
  {"sheet", KEYS(
    KEY("points",            WHOLE,   SHEET,     AT(sheet.points), FROM(2, 1e15), MULTIPLIED,
                             MEANS("how many there are at the start")),
    KEY("modes",             TRIPLES, SHEET,     AT(sheet.modes), SIGNED, .fallback = "[[1, 0.01, -0.01]]",
                             MEANS("rows of a wavenumber and the amplitudes in x and y")),
    KEY("filter",            REAL,    SHEET,     AT(sheet.filter), FROM(0, 1),
                             MEANS("the level of Krasny's filter; 0 is off")),
    KEY("precision",         CHOICE,  SHEET,     AT(sheet.precision), ONE_OF("double", "single"), .fallback = "double",
                             MEANS("to which the points are rounded after each step"))),
    .elements = SHEET},
  {"cloud", KEYS(
    KEY("file",              FILE,    GRIDDED,   offsetof(vring_cloud_file, file), REQUIRED,
                             MEANS("blobs or particles, or a field on a grid")),
    KEY("field",             CHOICE,  GRIDDED,   offsetof(vring_cloud_file, field), .choices = vring_field_names,
                             MEANS("what the file's values are")),
    KEY("columns",           COLUMNS, GRIDDED,   offsetof(vring_cloud_file, columns),
                             MEANS("the file's columns for the coordinates and the values")),
    KEY("mask",              COLUMNS, GRIDDED,   offsetof(vring_cloud_file, mask),
                             MEANS("columns that are not 0 where a vector is bad")),
    KEY("ignore",            COLUMNS, GRIDDED,   offsetof(vring_cloud_file, ignored),
                             MEANS("columns that mean nothing to vring")),
    KEY("time",              REAL,    GRIDDED,   offsetof(vring_cloud_file, time), SIGNED,
                             MEANS("which of the file's times to take")),
    KEY("core_radius",       REAL,    GRIDDED,   offsetof(vring_cloud_file, core_radius), POSITIVE,
                             MEANS("spreads each point into a Gaussian of this radius")),
    KEY("convert_units",     BOOLEAN, GRIDDED,   offsetof(vring_cloud_file, converts_units), .fallback = "true",
                             MEANS("whether to convert from the units that the file states"))),
    GRIDDED, MANY(clouds, vring_cloud_file, 1000), .may_be_single = true},
  {"isotropic", KEYS(
    KEY("file",              FILE,    GRIDDED,   AT(isotropic.file), REQUIRED,
                             MEANS("a table of k and E, for a random field")),
    KEY("columns",           COLUMNS, GRIDDED,   AT(isotropic.columns),
                             MEANS("the file's columns for k and E")),
    KEY("seed",              WHOLE,   GRIDDED,   AT(isotropic.seed), FROM(0, 9e15), .fallback = "0",
                             MEANS("picks the random field"))), GRIDDED, .optional = true},
  {"resume", KEYS(
    KEY("file",              FILE,    ALL,       AT(resume_file), REQUIRED,
                             MEANS("a snapshot to start from"))), ALL, .optional = true},
  {"domain", KEYS(
    KEY("period",            LENGTHS, PLACED,    AT(periods), POSITIVE,
                             MEANS("one for all axes, or one for each; 0 is unbounded")),
    KEY("stream",            POINT,   PLACED,    AT(field.domain.freestream), SIGNED,
                             MEANS("a uniform velocity that is added everywhere")),
    KEY("stream_file",       FILE,    PLACED,    AT(stream_file),
                             MEANS("in its place: a table of the time and that velocity")),
    KEY("reach",             REAL,    FILAMENTS, AT(field.reach), POSITIVE,
                             MEANS("only the nearest image counts, and only within this"))), .elements = PLACED, .is_in_snapshots = true},
  {"mirror", KEYS(
    KEY("axis",              CHOICE,  PLACED,    offsetof(vring_mirror, axis), ONE_OF("x", "y", "z"), REQUIRED,
                             MEANS("the normal of a plane of symmetry, or slip wall")),
    KEY("at",                REAL,    PLACED,    offsetof(vring_mirror, at), SIGNED, REQUIRED,
                             MEANS("its coordinate")),
    KEY("side",              CHOICE,  PLACED,    offsetof(vring_mirror, side), ONE_OF("above", "below"),
                             MEANS("where the flow is"))),
    PLACED, MANY(mirrors, vring_mirror, 6), .is_in_snapshots = true},
  {"grid", KEYS(
    KEY("spacing",           REAL,    GRIDDED,   AT(spacing), POSITIVE, REQUIRED, DIVIDED,
                             MEANS("between the nodes"))), .elements = GRIDDED, .is_in_snapshots = true},
  {"kernel", KEYS(
    KEY("type",              CHOICE,  ALL,       AT(kernel.name), .choices = vring_kernel_names,
                             MEANS("how the Biot-Savart law is smoothed")),
    KEY("delta",             REAL,    ALL,       AT(field.kernel.delta), NOT_NEGATIVE,
                             MEANS("the smoothing length")),
    KEY("order",             WHOLE,   ALL & ~SHEET, AT(kernel.order), FROM(2, 8),
                             MEANS("of the gaussian kernel")),
    KEY("knots",             LIST,    BLOBS,     AT(kernel.knots), SIGNED,
                             MEANS("of the bessel kernel"))), .elements = ALL, .is_in_snapshots = true},
  {"velocity", KEYS(
    KEY("method",            CHOICE,  ALL,       AT(field.method), .choices = vring_method_names, .fallback = "auto",
                             MEANS("how the velocity is summed")),
    KEY("tolerance",         REAL,    ALL,       AT(field.tolerance), FROM(1e-10, 1e-3),
                             MEANS("the relative error of a fast sum")),
    KEY("device",            CHOICE,  ALL,       AT(field.device), ONE_OF("cpu", "gpu"), .fallback = "cpu", MAY_CHANGE,
                             MEANS("what sums the pairs of a 3D kernel"))), .elements = ALL},
  {"time", KEYS(
    KEY("step",              REAL,    ALL,       AT(time.step), FROM(1e-300, 1e300), DIVIDED,
                             MEANS("the step, or the first one where steps adapt")),
    KEY("max_move",          REAL,    ALL,       AT(time.max_move), POSITIVE, DIVIDED,
                             MEANS("instead: each step is this over the largest speed")),
    KEY("steps",             WHOLE,   ALL,       AT(time.steps), FROM(0, 2e9), MAY_CHANGE, MULTIPLIED,
                             MEANS("finish after so many steps")),
    KEY("end",               REAL,    ALL,       AT(time.end), FROM(0, 1e300), MAY_CHANGE,
                             MEANS("instead: finish at this time")),
    KEY("max_steps",         WHOLE,   ALL,       AT(time.max_steps), FROM(0, 2e9), MAY_CHANGE, MULTIPLIED,
                             MEANS("finish after so many, if the end has not come")),
    KEY("petsc_options",     STRING,  ALL,       AT(time.petsc_options), .fallback = "''",
                             MEANS("options of PETSc's TS and its solvers")),
    KEY("integrator",        CHOICE,  ALL,       AT(time.integrator), ONE_OF("euler", "rk4", "rk45"), .fallback = "rk4",
                             MEANS("the scheme; rk45 adapts its step")),
    KEY("tolerance",         REAL,    ALL,       AT(time.tolerance), FROM(1e-15, 1), .fallback = "1e-6",
                             MEANS("the error of each adaptive step")),
    KEY("guard",             BOOLEAN, ALL,       AT(time.guard), .fallback = "true", MAY_CHANGE,
                             MEANS("whether to stop a run that cannot be trusted")),
    KEY("wall_minutes",      REAL,    ALL,       AT(time.wall_minutes), POSITIVE, MAY_CHANGE,
                             MEANS("stop with a checkpoint before this much wall time"))), .elements = ALL},
  {"refine", KEYS(
    KEY("max_length",        REAL,    CURVES,    AT(refine.max_length), FROM(1e-300, INFINITY), DIVIDED,
                             MEANS("longer segments are halved")),
    KEY("min_length",        REAL,    FILAMENTS, AT(refine.min_length), FROM(1e-300, 1e300), DIVIDED,
                             MEANS("nodes are removed where segments are shorter")),
    KEY("interpolation",     CHOICE,  FILAMENTS, AT(refine.interpolation), ONE_OF("linear", "cubic"), .fallback = "cubic",
                             MEANS("how a new node is placed"))),
    .elements = CURVES},
  {"reconnect", KEYS(
    KEY("distance",          REAL,    FILAMENTS, AT(reconnect.distance), POSITIVE,
                             MEANS("filaments that come this near are cut and joined"))),
    FILAMENTS, .optional = true, .offset = AT(reconnect.present)},
  {"rezone", KEYS(
    KEY("method",            CHOICE,  GRIDDED,   AT(rezone.method), ONE_OF("none", "same_grid", "fine_grid", "interpolate"),
                             MEANS("how elements are put back on the grid")),
    KEY("trigger",           REAL,    BLOBS,     AT(rezone.trigger), FROM(1, 1e15),
                             MEANS("rezone when the vorticity error has grown by this factor")),
    KEY("every",             WHOLE,   GRIDDED,   AT(rezone.every), FROM(1, 2e9), MULTIPLIED, .keeps_one = true,
                             MEANS("instead: rezone every so many steps")),
    KEY("prune",             REAL,    GRIDDED,   AT(rezone.prune), NOT_NEGATIVE, .fallback = "1e-6",
                             MEANS("drop vorticity below this share of the peak"))), .elements = GRIDDED},
  {"cascade", KEYS(
    KEY("max_segments",      WHOLE,   FILAMENTS, AT(cascade.max_segments), FROM(8, 1e15), REQUIRED,
                             MEANS("in Chorin's study, zoom when there are more than this")),
    KEY("stretch_ratio",     REAL,    FILAMENTS, AT(cascade.stretch_ratio), FROM(1.05, 100), .fallback = "1.8",
                             MEANS("between bins of the tag")),
    KEY("scale_ratio",       REAL,    FILAMENTS, AT(cascade.scale_ratio), FROM(1.05, 100), .fallback = "1.2",
                             MEANS("between bins of scale")),
    KEY("min_bins",          WHOLE,   FILAMENTS, AT(cascade.min_bins), FROM(1, 30), .fallback = "6",
                             MEANS("the fewest bins of scale")),
    KEY("skip_steps",        WHOLE,   FILAMENTS, AT(cascade.skip_steps), FROM(0, 2e9), .fallback = "20",
                             MEANS("steps before estimates count"))),
    FILAMENTS, .optional = true, .offset = AT(cascade.present)},
  {"section", KEYS(
    KEY("normal",            POINT,   SPATIAL,   AT(section.normal), SIGNED, REQUIRED,
                             MEANS("of the plane in which cores are measured")),
    KEY("across",            POINT,   SPATIAL,   AT(section.across), SIGNED, REQUIRED,
                             MEANS("the direction within it along which they approach")),
    KEY("point",             POINT,   SPATIAL,   AT(section.point), SIGNED, .fallback = "[0, 0, 0]",
                             MEANS("a point on it"))),
    SPATIAL, .optional = true, .offset = AT(section.present), .is_in_snapshots = true},
  {"output", KEYS(
    KEY("every",             WHOLE,   ALL,       AT(output.every), FROM(0, 2e9), .fallback = "0", MAY_CHANGE, MULTIPLIED,
                             MEANS("steps between snapshots")),
    KEY("diagnostics_every", WHOLE,   ALL,       AT(output.diagnostics_every), FROM(0, 2e9), MAY_CHANGE, MULTIPLIED,
                             MEANS("steps between rows of diagnostics")),
    KEY("interval",          REAL,    ALL,       AT(output.interval), FROM(1e-300, 1e300), MAY_CHANGE,
                             MEANS("the time between snapshots")),
    KEY("diagnostics_interval", REAL, ALL,       AT(output.diagnostics_interval), FROM(1e-300, 1e300), MAY_CHANGE,
                             MEANS("the time between rows of diagnostics")),
    KEY("times",             LIST,    ALL,       AT(output.times), FROM(0, 1e300), MAY_CHANGE,
                             MEANS("more times for a snapshot and a row")),
    KEY("files",             BOOLEAN, ALL,       AT(output.files), .fallback = "true", MAY_CHANGE,
                             MEANS("false writes only the summary and the case")),
    KEY("grid",              BOOLEAN, GRIDDED,   AT(output.grid), .fallback = "true", MAY_CHANGE,
                             MEANS("whether snapshots hold the fields on the mesh")),
    KEY("pressure",          BOOLEAN, GRIDDED,   AT(output.pressure), .fallback = "false",
                             MEANS("adds the pressure to the fields, the probes and the bodies"))), .elements = ALL},
  {"checkpoint", KEYS(
    KEY("every",             WHOLE,   ALL,       AT(checkpoint.every), FROM(0, 2e9), .fallback = "0", MAY_CHANGE, MULTIPLIED,
                             MEANS("steps between checkpoints; 0 is off")),
    KEY("minutes",           REAL,    ALL,       AT(checkpoint.minutes), NOT_NEGATIVE, .fallback = "30", MAY_CHANGE,
                             MEANS("wall minutes between them; 0 is off"))), .elements = ALL},
};
// clang-format on

const vring_key_table *vring_key_table_at(int index) {
  if (index < LENGTH(core_tables)) return &core_tables[index];
  index -= LENGTH(core_tables);
  const vring_key_table *table = NULL;
  for (int m = 0; (table = vring_module_keys(m)); m++)
    if (table->name && index-- == 0) break;
  return table;
}

/* Where the settings keep a table's vring_items; 0 if they keep none. */
static size_t offset_of_items(const vring_key_table *table) {
  for (int m = 0; vring_module_keys(m); m++)
    if (vring_module_keys(m) == table)
      return offsetof(vring_settings, module_items) + (size_t)m * sizeof(vring_items);
  return table->most > 0 ? table->offset : 0;
}

vring_items vring_settings_items(const vring_settings *settings, const vring_key_table *table) {
  const size_t offset = offset_of_items(table);
  vring_items items = {0};
  if (offset > 0) memcpy(&items, (const char *)settings + offset, sizeof items);
  return items;
}

void vring_settings_set_items(vring_settings *settings, const vring_key_table *table, vring_items items) {
  memcpy((char *)settings + offset_of_items(table), &items, sizeof items);
}
