/* Looking places up in a label image. */
#include "base/field.h"

#include <math.h>

static tfm_status read_image(const tfm_field *mask, int32_t *image) {
    for (int64_t i = 0; i < mask->count; i++) {
        double label = isnan(mask->values[i]) ? 0 : mask->values[i];
        if (label < 0 || label > INT32_MAX || label != floor(label))
            return FAIL(TFM_ERROR_DATA,
                        "the mask holds the value %g; labels are whole numbers, and 0 outside the cells", label);
        image[mask->nodes[i]] = (int32_t)label;
    }
    return TFM_OK;
}

tfm_status mask_labels(const tfm_field *mask, const tfm_field *places, int32_t *labels) {
    const lattice *grid = &mask->grid;
    if (!grid->nx || mask->components != 1)
        return FAIL(TFM_ERROR_DATA, "the mask must be an image: one value at each point of a regular grid");
    SCRATCH(scratch);
    int32_t *image = NULL;
    TRY(ALLOC(&scratch, image, grid->nx * grid->ny));
    TRY(read_image(mask, image));
    for (int64_t k = 0; k < places->count; k++) {
        const double *place = &places->points[k * places->dimension];
        double i = floor((place[0] - grid->x0) / grid->dx + 0.5), j = floor((place[1] - grid->y0) / grid->dy + 0.5);
        bool inside = i >= 0 && j >= 0 && i < (double)grid->nx && j < (double)grid->ny;
        labels[k] = inside ? image[(int64_t)i + grid->nx * (int64_t)j] : 0;
    }
    return TFM_OK;
}
