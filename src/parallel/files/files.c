#include "parallel/files/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

vring_path vring_path_of(const char *format, ...) {
  vring_path path;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(path.text, sizeof path.text, format, arguments);
  va_end(arguments);
  return path;
}

vring_path vring_path_from_root(const char *path) {
  vring_path here;
  if (*path == '/' || !*path || !getcwd(here.text, sizeof here.text)) return vring_path_of("%s", path);
  return vring_path_of("%s/%s", here.text, path);
}

bool vring_file_exists(const char *path) { return access(path, F_OK) == 0; }

vring_status vring_file_error(const char *action, const char *path) {
  return FAIL("cannot %s %s: %s", action, path, strerror(errno));
}

static vring_status close_after(int descriptor, bool done, const char *path) {
  const vring_status status = done ? VRING_OK : vring_file_error("write", path);
  return close(descriptor) != 0 && done ? vring_file_error("write", path) : status;
}

vring_status vring_file_sync(const char *path) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return vring_file_error("open", path);
  /* Some file systems cannot sync a directory. */
  return close_after(descriptor, fsync(descriptor) == 0 || errno == EINVAL, path);
}

vring_status vring_file_rename(const char *from, const char *to) {
  return rename(from, to) == 0 ? VRING_OK : vring_file_error("rename", from);
}

vring_status vring_file_write_at(const char *path, size_t offset, const vring_text *text) {
  TRY(vring_text_status(text));
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0) return vring_file_error("write", path);
  size_t written = 0;
  while (written < text->length) {
    const ssize_t more =
        pwrite(descriptor, text->data + written, text->length - written, (off_t)(offset + written));
    if (more < 0 && errno == EINTR) continue;
    if (more <= 0) break;
    written += (size_t)more;
  }
  const bool whole = written == text->length;
  const bool ended = ftruncate(descriptor, (off_t)(offset + (whole ? written : 0))) == 0;
  return close_after(descriptor, whole && ended, path);
}

vring_status vring_file_replace(const char *path, const vring_text *text) {
  const vring_path partial = vring_path_of("%s" VRING_PARTIAL, path);
  const vring_status status = vring_file_write_at(partial.text, 0, text);
  if (status == VRING_OK) return vring_file_rename(partial.text, path);
  unlink(partial.text);
  return status;
}

vring_status vring_file_read(const char *path, vring_text *text) {
  FILE *file = fopen(path, "rbe");
  if (!file) return vring_file_error("read", path);
  vring_text_free(text);
  char block[1 << 14];
  for (size_t length = 1; length > 0;) {
    length = fread(block, 1, sizeof block, file);
    vring_text_append(text, block, length);
  }
  const vring_status status = ferror(file) ? vring_file_error("read", path) : vring_text_status(text);
  fclose(file);
  return status;
}

bool vring_files_are_one(const char *one, const char *other) {
  struct stat a;
  struct stat b;
  return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
