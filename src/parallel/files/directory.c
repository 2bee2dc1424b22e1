#include "parallel/files/directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define OWN_FILES                                                                                       \
  "^(snapshot_[0-9]{6,}\\.h5|checkpoint(\\.previous|\\.damaged)?\\.h5|(run|pieces|grid|tracers|bodies|" \
  "sample_[0-9]"                                                                                        \
  "+)\\."                                                                                               \
  "xmf|"                                                                                                \
  "(diagnostics|spectrum|table[1-4])\\.csv|summary\\.json|input\\.toml)(\\" VRING_PARTIAL ")?$"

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

  directory->lock = open(vring_path_of("%s/.lock", path).text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (directory->lock < 0) return unwritable(path);
  directory->held = true;
  if (access(path, W_OK) != 0) return unwritable(path);

  /* Ranks outlive a killed mpirun by a second or two. */
  for (int tenths = 0; tenths < 30; tenths++) {
    if (fcntl(directory->lock, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) == 0)
      return VRING_OK;
    directory->unguarded = errno != EAGAIN && errno != EACCES;
    if (directory->unguarded) return VRING_OK;
    usleep(100000);
  }
  return REFUSE("another run is writing to %s and holds its lock. Wait for it, or choose another --output",
                path);
}

void vring_directory_release(vring_directory *directory) {
  if (directory->held) close(directory->lock);
  directory->held = false;
}

static vring_status move_aside(const char *path, const char *name, vring_path *moved_to) {
  for (int n = 1; !*moved_to->text; n++) {
    const vring_path candidate = vring_path_of("%s/previous.%d", path, n);
    if (mkdir(candidate.text, 0777) == 0)
      *moved_to = candidate;
    else if (errno != EEXIST)
      return unwritable(path);
  }
  return vring_file_rename(vring_path_of("%s/%s", path, name).text,
                           vring_path_of("%s/%s", moved_to->text, name).text);
}

vring_status vring_directory_set_aside(const vring_directory *directory, vring_path *moved_to) {
  const char *path = directory->path.text;
  *moved_to->text = '\0';
  regex_t own;
  if (regcomp(&own, OWN_FILES, REG_EXTENDED | REG_NOSUB) != 0) return FAIL("out of memory");

  struct dirent **files = NULL;
  const int count = scandir(path, &files, NULL, alphasort);
  vring_status status = count < 0 ? unwritable(path) : VRING_OK;
  for (int i = 0; i < count; i++) {
    if (status == VRING_OK && regexec(&own, files[i]->d_name, 0, NULL, 0) == 0)
      status = move_aside(path, files[i]->d_name, moved_to);
    free(files[i]);
  }
  free(files);
  regfree(&own);

  if (status == VRING_OK && *moved_to->text && vring_file_exists(vring_path_of("%s/plots", path).text))
    status = move_aside(path, "plots", moved_to);
  return status;
}
