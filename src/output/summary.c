#include "output/summary.h"

#include <math.h>
#include <string.h>

#include "input/file_names.h"
#include "input/keys.h"
#include "parallel/memory_limit.h"

vring_usage vring_usage_of_rank(vring_comm *comm, double idle_memory) {
  vring_phase_update(comm);
  const double memory = vring_peak_memory() - idle_memory;
  vring_usage usage = {.pair_seconds = comm->pair_seconds,
                       .bytes_sent = comm->bytes_sent,
                       .most_memory = memory,
                       .least_memory = memory,
                       .imbalance = NAN};
  memcpy(usage.seconds, comm->seconds, sizeof usage.seconds);
  for (int p = 0; p < VRING_PHASE_COUNT; p++) usage.seconds_per_step[p] = NAN;
  return usage;
}

vring_status vring_usage_combine(vring_comm *comm, vring_usage *usage) {
  enum { MOST_MEMORY, NEGATED_LEAST_MEMORY, MOST_WORK, MAXIMA };
  double maxima[MAXIMA] = {[MOST_MEMORY] = usage->most_memory,
                           [NEGATED_LEAST_MEMORY] = -usage->least_memory,
                           [MOST_WORK] = usage->seconds[VRING_PHASE_VELOCITY]};
  double sums[2] = {usage->pair_seconds, usage->bytes_sent};
  TRY(vring_sum(comm, usage->seconds, VRING_PHASE_COUNT));
  TRY(vring_sum(comm, usage->seconds_per_step, VRING_PHASE_COUNT));
  TRY(vring_allreduce(comm, sums, LENGTH(sums), maxima, MAXIMA));

  for (int p = 0; p < VRING_PHASE_COUNT; p++) usage->seconds[p] /= comm->size;
  for (int p = 0; p < VRING_PHASE_COUNT; p++) usage->seconds_per_step[p] /= comm->size;
  usage->pair_seconds = sums[0] / comm->size;
  usage->bytes_sent = sums[1] / comm->size;
  usage->most_memory = maxima[MOST_MEMORY];
  usage->least_memory = -maxima[NEGATED_LEAST_MEMORY];
  usage->imbalance = maxima[MOST_WORK] / usage->seconds[VRING_PHASE_VELOCITY];
  return VRING_OK;
}

static void add_string(vring_text *json, const char *name, const char *value) {
  vring_text_add(json, "  \"%s\": ", name);
  vring_text_add_quoted(json, value);
  vring_text_add(json, ",\n");
}

static void add_numbers(vring_text *json, const vring_record *numbers, const char *indent, const char *last) {
  json->failed |= numbers->failed;
  for (int i = 0; i < numbers->count; i++) {
    vring_text_add(json, "%s\"%s\": %s", indent, numbers->name[i], isfinite(numbers->value[i]) ? "" : "null");
    if (isfinite(numbers->value[i])) vring_text_add_real(json, numbers->value[i]);
    vring_text_add(json, "%s\n", i + 1 < numbers->count ? "," : last);
  }
}

static void set_seconds(const double by_phase[VRING_PHASE_COUNT], vring_record *seconds) {
  vring_record_free(seconds);
  for (int p = VRING_PHASE_COUNT - 1; p >= 0; p--) vring_record_add(seconds, "total", by_phase[p]);
  for (int p = 1; p <= VRING_PHASE_COUNT; p++)
    vring_record_set(seconds, vring_phase_names[p % VRING_PHASE_COUNT], by_phase[p % VRING_PHASE_COUNT]);
}

static void free_notices(vring_notices *notices) { vring_text_free(&notices->lines); }

vring_status vring_summary_write(const vring_flow *flow, const vring_summary *summary) {
  const vring_usage *usage = summary->usage;
  const char *error = summary->error;
  TEXT(message);
  RELEASED_BY(free_notices) vring_notices notices = {0};
  const vring_case *input = &flow->settings->source;
  vring_strip_directories(input, summary->directory, error ? error : "", &message);
  vring_strip_directories(input, summary->directory, vring_text_string(&flow->notices.lines), &notices.lines);
  const char *name = vring_text_string(&input->name);

  TEXT(json);
  json.failed = message.failed || flow->notices.lines.failed;
  vring_text_add(&json, "{\n");
  add_string(&json, "status", summary->status);
  if (error) add_string(&json, "error", vring_text_string(&message));
  add_string(&json, "version", vring_version());
  add_string(&json, "input", *name == '/' ? strrchr(name, '/') + 1 : name);
  add_string(&json, "elements", vring_element_names[flow->settings->elements]);
  add_string(&json, "simd", flow->field.simd->name);
  add_string(&json, "device", vring_field_device_name(&flow->field));
  add_string(&json, "velocity_method", vring_method_names[vring_flow_method(flow)]);

  vring_text_add(&json, "  \"warnings\": ");
  vring_notices_to_json(&notices, VRING_WARNING, &json);
  vring_text_add(&json, ",\n  \"notes\": ");
  vring_notices_to_json(&notices, VRING_NOTE, &json);
  vring_text_add(&json, ",\n");

  RECORD(numbers);
  vring_record_set(&numbers, "steps", (double)flow->step);
  vring_record_set(&numbers, "time", flow->time);
  if (flow->checkpointed.guard.is_distrusted)
    vring_record_set(&numbers, "trusted_until", flow->checkpointed.guard.trusted_until);
  vring_record_set(&numbers, "count", (double)flow->rows[VRING_ELEMENTS].total);
  vring_record_set(&numbers, "ranks", flow->comm->size);
  vring_record_set(&numbers, "threads", flow->comm->threads);
  vring_record_set(&numbers, "velocity_evaluations", (double)flow->evaluations);
  vring_record_set(&numbers, "imbalance", usage->imbalance);
  vring_record_set(&numbers, "bytes_sent_per_rank", usage->bytes_sent);
  vring_record_set(&numbers, "most_memory", usage->most_memory);
  vring_record_set(&numbers, "least_memory", usage->least_memory);
  if (flow->kind->summarise) flow->kind->summarise(flow, &numbers);

  add_numbers(&json, &numbers, "  ", ",");
  vring_text_add(&json, "  \"diagnostics\": {\n");
  add_numbers(&json, summary->diagnostics, "    ", "");
  vring_text_add(&json, "  },\n  \"seconds\": {\n");
  set_seconds(usage->seconds, &numbers);
  vring_record_set(&numbers, "pair_loops", usage->pair_seconds);
  add_numbers(&json, &numbers, "    ", "");
  vring_text_add(&json, "  },\n  \"seconds_per_step\": {\n");
  set_seconds(usage->seconds_per_step, &numbers);
  add_numbers(&json, &numbers, "    ", "");
  vring_text_add(&json, "  }\n}\n");
  return vring_file_replace(vring_path_of("%s/summary.json", summary->directory).text, &json);
}

bool vring_summary_is_there(const vring_flow *flow, const vring_summary *summary) {
  TEXT(json);
  return vring_file_read(vring_path_of("%s/summary.json", summary->directory).text, &json) == VRING_OK &&
         strstr(json.data, vring_path_of("\n  \"status\": \"%s\",", summary->status).text) &&
         strstr(json.data, vring_path_of("\n  \"steps\": %lld,", (long long)flow->step).text);
}
