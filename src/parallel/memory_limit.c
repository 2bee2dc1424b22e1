#include "parallel/memory_limit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static double positive_or_infinite(const char *digits) {
  const double value = digits ? strtod(digits, NULL) : 0;
  return value > 0 ? value : INFINITY;
}

static double number_in_file(const char *path) {
  char line[64] = "";
  FILE *file = fopen(path, "r");
  if (!file) return INFINITY;
  const double value = positive_or_infinite(fgets(line, sizeof line, file));
  fclose(file);
  return value;
}

vring_status vring_memory_per_rank(vring_team *team, double *bytes) {
  const double mebibyte = 1 << 20;
  double host = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  host = fmin(host, number_in_file("/sys/fs/cgroup/memory.max"));
  host = fmin(host, number_in_file("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
  host = fmin(host, positive_or_infinite(getenv("SLURM_MEM_PER_NODE")) * mebibyte);
  host = fmin(host, positive_or_infinite(getenv("SLURM_MEM_PER_CPU")) * mebibyte *
                        positive_or_infinite(getenv("SLURM_CPUS_ON_NODE")));
  double share = host / team->host_ranks;
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    share = fmin(share, (double)limit.rlim_cur);

  double negated = -share;
  TRY(vring_max(team, &negated, 1));
  *bytes = -negated;
  return VRING_OK;
}

/* Not getrusage, whose peak starts at that of the process that launched this one. */
double vring_peak_memory(void) {
  static const char label[] = "VmHWM:";
  char line[256];
  double kibibytes = 0;
  FILE *file = fopen("/proc/self/status", "r");
  if (!file) return 0;
  while (fgets(line, sizeof line, file))
    if (strncmp(line, label, strlen(label)) == 0) kibibytes = strtod(line + strlen(label), NULL);
  fclose(file);
  return 1024 * kibibytes;
}
