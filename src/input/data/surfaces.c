#include "input/data/surfaces.h"

#include <ctype.h>
#include <strings.h>

typedef vring_status reader(vring_input_file *file, vring_table *facets);

static bool has_line(const char *text, const char *start) {
  for (; *text; text += strcspn(text, "\r\n")) {
    text += strspn(text, " \t\r\n");
    if (strncmp(text, start, strlen(start)) == 0) return true;
  }
  return false;
}

/* A binary STL's title may start with "solid" too. But its count or its first facet has a zero byte. */
static reader *reader_for(const vring_input_file *file) {
  enum { TO_SECOND_FACET = 134 };
  const char *head = file->head;
  const bool has_words = strcasestr(head, "facet") && strcasestr(head, "vertex");
  const size_t text_length = strlen(head);
  if (text_length < file->head_length && (text_length < TO_SECOND_FACET || !has_words))
    return vring_read_binary_stl;
  if (has_line(head, "v ") || has_line(head, "v\t") || has_line(head, "mtllib ")) return vring_read_obj;
  return has_words ? vring_read_ascii_stl : NULL;
}

vring_status vring_refuse_surface(const char *path) {
  INPUT_FILE(file);
  TRY(vring_input_file_open(path, &file));
  reader *read = reader_for(&file);
  const bool may_be_wide_text = !file.head[0] != !file.head[1] || (!file.head[0] && file.head[3]);
  const bool is_damaged_text = read == vring_read_binary_stl && (file.head_length < 84 || file.head[83] != 0);
  if (!read || may_be_wide_text || is_damaged_text || strncasecmp(file.head, "# vtk", 5) == 0 ||
      *file.head == '<')
    return VRING_OK;
  return REFUSE("%s: is %s surface, but blobs lie in the plane; give a polygon's points, or use particles",
                path, read == vring_read_obj ? "an OBJ" : "an STL");
}

vring_status vring_surface_add(const char *path, const vring_facet *facet, vring_table *facets) {
  if (facets->count == VRING_MOST_FACETS)
    return REFUSE("%s: has over %d facets, which is the limit; export it more coarsely", path,
                  VRING_MOST_FACETS);
  vring_table_append(facets, facet);
  return vring_table_status(facets);
}

vring_status vring_read_surface(const char *path, vring_table *facets) {
  INPUT_FILE(file);
  TRY(vring_input_file_open(path, &file));
  TRY(vring_table_create(facets, WIDTH_OF(vring_facet), 0));
  reader *read = reader_for(&file);
  const char *start = file.head + strspn(file.head, " \t\r\n");
  if (!read && *start == '#') read = vring_read_obj; /* under a long comment */
  if (!read && strncasecmp(start, "solid", 5) == 0 && !isalpha((unsigned char)start[5]))
    read = vring_read_ascii_stl;
  if (!read)
    return REFUSE("%s: is %s; a body in three dimensions needs an STL or OBJ file", path,
                  file.head_length > 0 ? "no STL surface" : "empty");
  TRY(vring_input_file_finish(&file, read(&file, facets)));
  return facets->count > 0 ? VRING_OK : REFUSE("%s: has no facets, and so encloses nothing", path);
}
