/* The readers of formats. Their messages speak of the file as "it": the caller puts its name in front. */
#ifndef IO_READERS_H
#define IO_READERS_H

#include "io/content.h"
#include "io/table.h"

/* Delimited text of any kind. The content is rewritten. */
tfm_status delimited_read(table *data, content *file);

/* A NumPy array. `path` leads to the other file of a u and v pair, and may be NULL. */
tfm_status npy_read(table *data, const content *file, const char *path);

#endif
