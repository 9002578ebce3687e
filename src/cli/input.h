/* Reading the files that a command line names. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "cli/request.h"

typedef enum file_kind { KIND_TABLE, KIND_MAT, KIND_PNG, KIND_TIFF, KIND_PGM } file_kind;

/* By its first bytes. Whatever is not a regular file is left unread, and counts as a table. */
file_kind input_kind(const char *path);

/* The frames of a table, an array or a MAT file. */
tfm_status input_movie(const tfm_options *options, const char *path, tfm_movie **movie);

/* The same for a file that must have one frame. */
tfm_status input_field(const tfm_options *options, const char *path, tfm_field **field);

/* A mask from an image, an array or a table. */
tfm_status input_mask(const request *job, const char *path, tfm_field **mask);

/* Read the files that options name, and set those options. */
tfm_status input_attachments(request *job);

/* Use the sample of noise that a MAT file may hold, unless the user has described the noise. */
tfm_status input_own_noise(request *job, const char *path);

#endif
