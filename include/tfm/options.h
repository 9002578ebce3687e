/* Named settings: the gel, the model, the method. */
#ifndef TFM_OPTIONS_H
#define TFM_OPTIONS_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Called on the calling thread during long work. `stage` names the work, `iteration` counts its steps and
 * `residual` is its relative misfit, or NaN. Return 0 to go on; anything else ends the call with
 * TFM_ERROR_CANCELLED. */
typedef int32_t (*tfm_progress_callback)(void *user, const char *stage, int64_t iteration, double residual);

/* Create a set of options with every one at its default. */
tfm_status tfm_options_create(tfm_options **options);

/* Create an independent copy, callbacks included. */
tfm_status tfm_options_copy(const tfm_options *options, tfm_options **copy);

/* Release a set of options. */
void tfm_options_destroy(tfm_options *options);

/* Set an option from text: "49kPa", "0.3mm", "cgne", "yes", "0,100,0,80". NULL restores the default of an option of
 * any type. In a name, '_' stands for '-'. A failed call leaves the option as it was. */
tfm_status tfm_options_set(tfm_options *options, const char *name, const char *value);

/* Set a number, integer or flag option, in the option's own unit. */
tfm_status tfm_options_set_number(tfm_options *options, const char *name, double value);

/* Set an option of type "field", such as "mask" or "at". */
tfm_status tfm_options_set_field(tfm_options *options, const char *name, const tfm_field *field);

/* Set the option "mesh": the gel of a finite-element model, in place of a generated one. */
tfm_status tfm_options_set_mesh(tfm_options *options, const tfm_mesh *mesh);

/* Set the progress callback, or remove it with NULL. `user` must outlive every handle made with these options. */
tfm_status tfm_options_set_progress(tfm_options *options, tfm_progress_callback callback, void *user);

/* Get an option, or else its default, as text in the option's own unit: "" if it has neither, and "given" for a
 * field or a mesh. The text lasts until the option is set again. */
tfm_status tfm_options_get(const tfm_options *options, const char *name, const char **value);

/* Describe option number `index`, counted from 0; NULL past the last. The attributes are "name", "group", "type"
 * (number, integer, flag, choice, list, text, field or mesh), "unit", "default", "range" and "help". The order may
 * change between releases. */
const char *tfm_option_info(int32_t index, const char *attribute);

#ifdef __cplusplus
}
#endif

#endif
