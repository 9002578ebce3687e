#include "support/meshes.h"

#include "support/testing.h"

tfm_status generate_mesh(pool *owner, const char *settings, int samples, double width, const tfm_mesh **mesh) {
    tfm_field *view = NULL;
    if (samples) {
        double step = width / samples, first = (step - width) / 2;
        TRY(field_on_lattice(owner, &(lattice){samples, samples, first, first, step, step}, 0, &view));
    }
    tfm_options *options = options_from(settings);
    tfm_mesh *fresh = NULL;
    tfm_status status = tfm_mesh_generate(options, view, &fresh);
    tfm_options_destroy(options);
    *mesh = fresh;
    return status == TFM_OK ? pool_adopt(owner, fresh, shared_release) : status;
}
