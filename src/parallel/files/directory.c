#include "parallel/files/directory.h"

#include <dirent.h>
#include <errno.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static vring_status unwritable(const char *path) {
  return REFUSE("the output directory %s cannot be written: %s. Choose another with --output", path,
                strerror(errno));
}

static vring_status make_directories(vring_path *path) {
  for (char *end = path->text + 1;; end++) {
    const char next = *end;
    if (next != '/' && next != '\0') continue;
    *end = '\0';
    const bool there = vring_file_exists(path->text) || mkdir(path->text, 0777) == 0 || errno == EEXIST;
    *end = next;
    if (!there) return unwritable(path->text);
    if (next == '\0') return VRING_OK;
  }
}

vring_status vring_directory_claim(const char *path, vring_directory *directory) {
  if (!*path || strlen(path) > PATH_MAX - 128)
    return REFUSE("the output directory's name is empty or too long");
  directory->path = vring_path_of("%s", path);
  TRY(make_directories(&directory->path));

  if (!vring_lock_open(vring_path_of("%s/.lock", path).text, &directory->lock)) return unwritable(path);
  if (access(path, W_OK) != 0) return unwritable(path);

  /* Ranks outlive a killed mpirun by a second or two. */
  for (int tenths = 0; tenths < 30; tenths++) {
    if (vring_lock_take(&directory->lock)) return VRING_OK;
    directory->unguarded = errno != EAGAIN && errno != EACCES;
    if (directory->unguarded) return VRING_OK;
    usleep(100000);
  }
  return REFUSE("another run is writing to %s and holds its lock. Wait for it, or choose another --output",
                path);
}

void vring_directory_release(vring_directory *directory) { vring_lock_close(&directory->lock); }

vring_status vring_directory_aside(const char *path, const char *name, vring_path *aside, vring_path *place) {
  for (int n = 1; !*aside->text; n++) {
    const vring_path candidate = vring_path_of("%s/previous.%d", path, n);
    if (mkdir(candidate.text, 0777) == 0)
      *aside = candidate;
    else if (errno != EEXIST)
      return unwritable(path);
  }
  *place = vring_path_of("%s/%s", aside->text, name);
  return VRING_OK;
}

vring_status vring_directory_move_aside(const char *path, const char *name, vring_path *aside) {
  vring_path place;
  TRY(vring_directory_aside(path, name, aside, &place));
  return vring_file_rename(vring_path_of("%s/%s", path, name).text, place.text);
}

vring_status vring_directory_visit(const char *path, const char *pattern, vring_file_visitor *visit,
                                   void *context) {
  regex_t wanted;
  if (regcomp(&wanted, pattern, REG_EXTENDED | REG_NOSUB) != 0) return FAIL("out of memory");
  struct dirent **files = NULL;
  const int count = scandir(path, &files, NULL, alphasort);
  vring_status status = count < 0 ? unwritable(path) : VRING_OK;
  for (int i = 0; i < count; i++) {
    if (status == VRING_OK && regexec(&wanted, files[i]->d_name, 0, NULL, 0) == 0)
      status = visit(context, files[i]->d_name);
    free(files[i]);
  }
  free(files);
  regfree(&wanted);
  return status;
}
