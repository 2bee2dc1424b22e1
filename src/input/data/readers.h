/* The formats of users' files but HDF5. docs/data-files.md lists what each takes. Not collective. */
#ifndef VRING_INPUT_DATA_READERS_H
#define VRING_INPUT_DATA_READERS_H

#include "input/data/sink.h"
#include "parallel/table.h"

/* Tells the format by the file's start, whatever its name, and puts all of it into the sink. */
vring_status vring_read_data(vring_data_sink *sink);
/* The same for a small file, whose points replace `rows` on this rank. */
vring_status vring_read_rows(const vring_data_request *request, vring_notices *notices, double most_rows,
                             vring_table *rows);

vring_status vring_read_table(vring_data_sink *sink);
vring_status vring_read_tecplot(vring_data_sink *sink);
vring_status vring_read_vect(vring_data_sink *sink);
vring_status vring_read_legacy_vtk(vring_data_sink *sink);
vring_status vring_read_xml_vtk(vring_data_sink *sink);

#endif
