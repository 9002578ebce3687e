/* Choosing and building a model. */
#include "model/model.h"

#include <tfm/mesh.h>

#include <string.h>

static const struct {
    const char *name;
    tfm_status (*build)(tfm_model *model, const tfm_field *view);
} kinds[] = {
    {"layer", layer_model_build},
    {"2d", element_model_build},
    {"2.5d", element_model_build},
    {"3d", element_model_build},
};

/* The fastest model that fits the options. */
static const char *default_model(tfm_options *options) {
    if (option_given(options, OPT_MESH)) {
        int32_t dimension = 0;
        tfm_mesh_shape(options->values[OPT_MESH].object, &dimension, NULL, NULL, NULL);
        return dimension == 2 ? "2d" : "3d";
    }
    if (option_given(options, OPT_CAVITY)) return "3d";
    bool linear = !options->law && option_is(options, OPT_MATERIAL, "linear");
    return linear && !option_given(options, OPT_DOMAIN) ? "layer" : "2.5d";
}

static tfm_status build(tfm_model *model, const tfm_field *view) {
    tfm_options *options = model->options;
    bool layer = strcmp(model->name, "layer") == 0, fttc = strcmp(options->values[OPT_METHOD].text, "fttc") == 0;
    if (fttc && !layer)
        return FAIL(TFM_ERROR_OPTION, "method 'fttc' works on a flat linear gel, the model 'layer', not on '%s'",
                    model->name);
    if (layer && (options->law || !option_is(options, OPT_MATERIAL, "linear")))
        return FAIL(TFM_ERROR_OPTION, "the model 'layer' is linear; use the model '2.5d' for another material");
    if (layer && !view)
        return FAIL(TFM_ERROR_ARGUMENT, "the model 'layer' needs the measured points, but view is NULL");
    if (fttc) return periodic_model_build(model, view);
    int kind = 0;
    while (kind + 1 < COUNT_OF(kinds) && strcmp(kinds[kind].name, model->name) != 0) kind++;
    return kinds[kind].build(model, view);
}

tfm_status model_create(pool *owner, const tfm_options *options, const tfm_field *view, tfm_model **model) {
    tfm_model *fresh = NULL;
    TRY(CREATE(owner, fresh));
    TRY(options_clone(&fresh->self.memory, options, &fresh->options));
    fresh->notes.owner = &fresh->self.memory;
    fresh->name = option_text(fresh->options, OPT_MODEL);
    if (!*fresh->name) fresh->name = default_model(fresh->options);
    report_text(&fresh->notes, FIG_MODEL, fresh->name);
    TRY(build(fresh, view));
    *model = fresh;
    return fresh->notes.status;
}

tfm_status tfm_model_create(const tfm_options *options, const tfm_field *view, tfm_model **model) {
    REQUIRE_OUTPUT(model);
    REQUIRE(options);
    SCRATCH(scratch);
    tfm_model *fresh = NULL;
    TRY(model_create(&scratch, options, view, &fresh));
    *model = shared_retain(fresh);
    return TFM_OK;
}

void tfm_model_destroy(tfm_model *model) {
    shared_release(model);
}

tfm_status tfm_model_nodes(const tfm_model *model, const char *name, tfm_field **nodes) {
    REQUIRE_OUTPUT(nodes);
    REQUIRE(model);
    REQUIRE(name);
    bool traction = strcmp(name, "traction") == 0;
    if (!traction && strcmp(name, "displacement") != 0)
        return FAIL(TFM_ERROR_ARGUMENT, "a model has nodes for 'traction' and 'displacement', not for '%s'", name);
    if (!traction && !model->nodes)
        return FAIL(TFM_ERROR_ARGUMENT, "the model '%s' has no displacement nodes; observe it at points", model->name);
    *nodes = shared_retain(traction ? model->loaded.nodes : model->nodes);
    return TFM_OK;
}
