/* Fields in files. */
#ifndef TFM_IO_H
#define TFM_IO_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Read a field, recognising the format by its content and calibrating it with the options of the group "input". */
tfm_status tfm_field_read(const tfm_options *options, const char *path, tfm_field **field);

/* Write a field as CSV, or as a NumPy array if the name ends in ".npy". The file appears whole or not at all. */
tfm_status tfm_field_write(const tfm_field *field, const char *path);

#ifdef __cplusplus
}
#endif

#endif
