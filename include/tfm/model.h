/* A gel that turns traction into displacement. */
#ifndef TFM_MODEL_H
#define TFM_MODEL_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Set up the model that the options select. The points of `view` give the default extent and resolution, and the
 * traction has a z component if `view` has one. `view` may be NULL for a finite-element model whose mesh the
 * options fix. */
tfm_status tfm_model_create(const tfm_options *options, const tfm_field *view, tfm_model **model);

/* Release a model. */
void tfm_model_destroy(tfm_model *model);

/* Create the field of the nodes that carry the model's "traction" or, for finite elements, its "displacement". Its
 * values are zero and have the layout of an operator's vectors. */
tfm_status tfm_model_nodes(const tfm_model *model, const char *name, tfm_field **nodes);

#ifdef __cplusplus
}
#endif

#endif
