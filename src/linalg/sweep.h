/* A complex image that is worked on by rows and by columns in turn. Its two-dimensional transform is two sweeps, and
 * whatever precedes or follows the transform of a line is done while that line is in cache. */
#ifndef LINALG_SWEEP_H
#define LINALG_SWEEP_H

#include "linalg/fft.h"

typedef struct sweep_image {
    int64_t size[2], pitch;
    double complex *values; /* row j starts at j pitch */
    fft *lines[2];          /* the plans for a row and for a column */
    int tasks;
    int64_t buffer_length;
    double complex *buffers;
} sweep_image;

tfm_status sweep_create(pool *owner, int64_t nx, int64_t ny, int threads, sweep_image *image);

/* Work on row or column `index`. It and the `spare` line are fit for fft_line_forward. Several run at once. */
typedef void line_visitor(const void *context, int64_t index, double complex *line, double complex *spare);

/* Visit the first `count` rows. */
void sweep_rows(const sweep_image *image, int64_t count, line_visitor *visit, const void *context);

/* Visit a copy of each column, which `access` has fetched from the image before, stored in it after, or both. */
typedef enum sweep_access { SWEEP_READ = 1, SWEEP_WRITE, SWEEP_UPDATE } sweep_access;
void sweep_columns(const sweep_image *image, sweep_access access, line_visitor *visit, const void *context);

#endif
