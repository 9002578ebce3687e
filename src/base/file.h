/* Writing a file so that it appears whole or not at all. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/pool.h"

typedef struct file_draft file_draft;

/* Begin a file under a temporary name beside `path`. Unless it is committed, it vanishes with `owner` and an older
 * file stays as it was. A symbolic link is followed and kept. A device or a pipe is written directly. */
tfm_status file_begin(pool *owner, const char *path, file_draft **draft);

/* Each call is a system call: hand over large pieces. */
tfm_status file_append(file_draft *draft, const void *bytes, int64_t length);

/* Flush the content to the disk and give it its name. */
tfm_status file_commit(file_draft *draft);

/* All three at once. */
tfm_status file_write(const char *path, const void *bytes, int64_t length);

/* TFM_ERROR_FILE with the message "cannot <action> '<path>': <what errno says>". */
tfm_status file_failure(const char *action, const char *path);

#endif
