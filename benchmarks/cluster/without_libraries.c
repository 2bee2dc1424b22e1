/* What vring-simulated has in place of PETSc, HDF5 and FFTW's MPI library, which all link a real MPI.
 *
 * The integrator is a plain RK4, the scheme that TS runs by default. What needs the other two is refused. */
#include "elements/sheet/fourier.h"
#include "input/blame.h"
#include "parallel/files/h5.h"
#include "rk4.h"
#include "run/petsc/log_events.h"
#include "run/petsc/options.h"
#include "run/petsc/petsc.h"
#include "run/stepping/integrator.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters,readability-non-const-parameter): the headers fix the parameters

vring_status vring_integrator_create(vring_flow *flow, vring_integrator *integrator) {
  const vring_settings *settings = flow->settings;
  if (settings->time.integrator != VRING_RK4 || vring_settings_given(settings, "time.petsc_options"))
    return BAD_KEY(settings, "time.integrator",
                   "must be \"rk4\" on a simulated cluster, with no time.petsc_options");
  *integrator = (vring_integrator){.flow = flow, .runge_kutta = true, .evaluations = 4};
  flow->has_stage_weights = true;
  return VRING_OK;
}

vring_status vring_integrator_step(vring_integrator *integrator, double *step) {
  return vring_rk4_step(integrator->flow, *step);
}

vring_status vring_integrator_admit(const vring_integrator *integrator) { return VRING_OK; }
void vring_integrator_make_room(vring_integrator *integrator) {}
void vring_integrator_free(vring_integrator *integrator) {}

vring_status vring_petsc_acquire(MPI_Comm mpi_comm, int count, char **words) { return VRING_OK; }
void vring_petsc_release(void) {}
vring_status vring_log_events_attach(vring_comm *comm) { return VRING_OK; }
bool vring_petsc_silence(void) { return false; }
void vring_petsc_restore(const bool *silenced) {}
vring_status vring_petsc_options_create(int count, char **words, vring_settings *settings,
                                        vring_petsc_options **result) {
  return VRING_OK;
}
void vring_petsc_options_free(vring_petsc_options **options) {}
bool vring_petsc_options_push(vring_petsc_options *options) { return false; }
void vring_petsc_options_pop(const bool *pushed) {}
vring_status vring_petsc_check_options(vring_petsc_options *options, int count, char **words, bool solves,
                                       vring_notices *notices) {
  return VRING_OK;
}

vring_status vring_fourier(vring_comm *comm, vring_fourier_plan *plan, int sign, vring_table *sequence) {
  return REFUSE(
      "a simulated cluster has no distributed FFTW, and so cannot filter a sheet or find its modes");
}
void vring_fourier_free(vring_fourier_plan *plan) {}

#define WITHOUT_HDF5(name, ...) \
  vring_status vring_h5_##name(__VA_ARGS__) { return REFUSE("a simulated cluster cannot use HDF5 files"); }

WITHOUT_HDF5(create, vring_comm *comm, const char *path, vring_h5 *file)
WITHOUT_HDF5(finish, vring_h5 *file, const char *backup)
WITHOUT_HDF5(open, vring_comm *comm, const char *path, vring_h5 *file)
WITHOUT_HDF5(write, vring_h5 *file, const char *group, const vring_table *table, vring_column column)
WITHOUT_HDF5(write_box, vring_h5 *file, const char *name, const vring_h5_box *box, const double *values)
WITHOUT_HDF5(shape, vring_h5 *file, const char *name, int64_t *rows, int *columns)
WITHOUT_HDF5(list_tables, vring_h5 *file, vring_text *names)
WITHOUT_HDF5(read, vring_h5 *file, const char *name, int columns, vring_table *table)
WITHOUT_HDF5(write_text, vring_h5 *file, const char *name, const vring_text *text)
WITHOUT_HDF5(read_text, vring_h5 *file, const char *name, vring_text *text)
WITHOUT_HDF5(set_number, vring_h5 *file, const char *name, double value, vring_number_type type)
WITHOUT_HDF5(set_string, vring_h5 *file, const char *name, const char *value)
WITHOUT_HDF5(get_number, vring_h5 *file, const char *name, double *value)
WITHOUT_HDF5(get_text, vring_h5 *file, const char *name, vring_text *text)
WITHOUT_HDF5(get_string, vring_h5 *file, const char *name, char value[VRING_NAME_SIZE])
bool vring_h5_recognise(const char *path) { return false; }
void vring_h5_close(vring_h5 *file) {}

// NOLINTEND(misc-unused-parameters,readability-non-const-parameter)
