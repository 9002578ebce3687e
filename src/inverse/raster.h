/* Images with holes, and the differences that take the signal out of them. */
#ifndef INVERSE_RASTER_H
#define INVERSE_RASTER_H

#include "base/field.h"

/* `planes` images of size[0] by size[1], one after another. NaN is a hole. */
typedef struct raster {
    int64_t size[2], planes;
    double *values;
} raster;

static inline int64_t raster_length(const raster *image) {
    return image->size[0] * image->size[1] * image->planes;
}

/* The x and y components of `values` on the grid of `samples`, without those whose `scale` is 0, unless that is NULL.
 */
tfm_status raster_from_grid(pool *owner, const tfm_field *samples, const double *values, const double *scale,
                            raster *image);

/* Apply (1, -2, 1) `times` times along an axis, on points `lag` apart, scaled so that white noise keeps its size. */
tfm_status raster_difference(pool *owner, const raster *image, int axis, int times, int64_t lag, raster *result);

/* The standard deviation about 0 from the median magnitude and from the mean square; NaN for an empty image. */
typedef struct raster_spread {
    int64_t count;
    double robust, rms;
} raster_spread;
tfm_status raster_measure(const raster *image, raster_spread *spread);

/* The mean magnitude over all planes in the square of `radius` round each node, as one plane. */
tfm_status raster_local_size(pool *owner, const raster *image, int64_t radius, raster *result);

/* The correlation of values `lag` apart along an axis; 0 if there are none. */
double raster_correlation(const raster *image, int axis, int64_t lag);

#endif
