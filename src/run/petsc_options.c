#include "run/petsc_options.h"

#include <fnmatch.h>
#include <strings.h>

#include "base/maths.h"
#include "run/petsc.h"

static bool matches_any(const char *name, const char *const *patterns) {
  while (*patterns && fnmatch(*patterns, name, FNM_CASEFOLD) != 0) patterns++;
  return *patterns;
}

/* PETSc reads these during a step, or as it ends. */
static bool is_read_later(const char *name, bool solves) {
  static const char *const reports[] = {"ts_view",      "ts_view_pre",  "log_view*",     "log_summary",
                                        "options_left", "options_view", "options_table", "memory_view",
                                        "malloc_*",     "objects_dump", "citations",     "get_total_flops",
                                        "mpidump",      "nox",          "nox_warning",   NULL};
  static const char *const solvers[] = {"snes_*", "ksp_*", "pc_*", "mat_*", "sub_*", NULL};
  return matches_any(name, reports) || (solves && matches_any(name, solvers));
}

static vring_status check_unread(const char *name, int count, char **words, vring_notices *notices) {
  for (int i = 1; i < count; i++)
    if (words[i][0] == '-' && strcasecmp(words[i] + 1, name) == 0)
      return REFUSE(
          "PETSc did not use the option %s: it is misspelt, or is for another scheme. Mend or remove it; "
          "-help lists PETSc's options",
          words[i]);
  if (strncasecmp(name, "ts_", 3) == 0) vring_warn(notices, "PETSc did not use the option -%s.", name);
  return VRING_OK;
}

vring_status vring_petsc_check_options(int count, char **words, bool solves, vring_notices *notices) {
  PetscInt unread = 0;
  char **names = NULL;
  char **values = NULL;
  TRY_PETSC(PetscOptionsLeftGet(NULL, &unread, &names, &values));
  vring_status status = VRING_OK;
  for (PetscInt i = 0; i < unread && status == VRING_OK; i++)
    if (!is_read_later(names[i], solves)) status = check_unread(names[i], count, words, notices);
  TRY_PETSC(PetscOptionsLeftRestore(NULL, &unread, &names, &values));
  return status;
}
