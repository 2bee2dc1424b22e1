#include "shapes.h"

vring_status make_shape(vring_comm *comm, const char *name, vring_space space, int64_t count,
                        vring_table *sources) {
  if (!is_shape(name)) return REFUSE("there is no shape \"%s\"", name);
  TRY(vring_table_create_blocks(comm, sources, vring_space_dimension(space) + vring_space_components(space),
                                count));
  for (int64_t i = 0; i < sources->count; i++)
    source_of_shape(name, space, sources->first + i, count, vring_row(sources, i));
  return VRING_OK;
}
