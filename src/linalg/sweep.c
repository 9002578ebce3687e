#include "linalg/sweep.h"

#include "base/machine.h"

#include <string.h>

/* Columns that are copied together, so that whole cache lines move. Each task has a buffer for each, and a spare. */
enum { BATCH = 8, BUFFERS = BATCH + 1 };

/* The values for which one more thread pays. */
enum { VALUES_PER_THREAD = 10000 };

typedef struct sweep {
    const sweep_image *image;
    int64_t count; /* of rows, or of batches of columns */
    sweep_access access;
    line_visitor *visit;
    const void *context;
} sweep;

/* Whole batches in an odd number of cache lines, which keeps neighbours out of each other's cache sets. */
static int64_t padded(int64_t length) {
    return (length + BATCH - 1) / BATCH * BATCH + 4;
}

tfm_status sweep_create(pool *owner, int64_t nx, int64_t ny, int threads, sweep_image *image) {
    int64_t worth = nx * ny / VALUES_PER_THREAD;
    *image = (sweep_image){{nx, ny}, padded(nx), .buffer_length = padded(nx > ny ? nx : ny)};
    image->tasks = worth < 1 ? 1 : worth < threads ? (int)worth : threads;
    TRY(fft_line_create(owner, nx, &image->lines[0]));
    TRY(fft_line_create(owner, ny, &image->lines[1]));
    TRY(ALLOC(owner, image->values, image->pitch * ny));
    return ALLOC(owner, image->buffers, image->buffer_length * BUFFERS * image->tasks);
}

static double complex *buffer(const sweep_image *image, int task, int64_t index) {
    return &image->buffers[((int64_t)task * BUFFERS + index) * image->buffer_length];
}

static int64_t share_start(const sweep *job, int task) {
    return job->count * task / job->image->tasks;
}

static void visit_rows(void *context, int task) {
    const sweep *job = context;
    const sweep_image *image = job->image;
    for (int64_t j = share_start(job, task); j < share_start(job, task + 1); j++)
        job->visit(job->context, j, &image->values[j * image->pitch], buffer(image, task, BATCH));
}

void sweep_rows(const sweep_image *image, int64_t count, line_visitor *visit, const void *context) {
    parallel_for(image->tasks, image->tasks, visit_rows, &(sweep){image, count, SWEEP_UPDATE, visit, context});
}

/* Copy BATCH lines of `length` values. The steps are those along a line and from one line to the next. */
static inline void copy_batch(int64_t length, const double complex *from, const int64_t from_steps[2],
                              double complex *to, const int64_t to_steps[2]) {
    for (int64_t j = 0; j < length; j++, from += from_steps[0], to += to_steps[0])
        for (int64_t k = 0; k < BATCH; k++) memcpy(&to[k * to_steps[1]], &from[k * from_steps[1]], sizeof *to);
}

static void visit_columns(void *context, int task) {
    const sweep *job = context;
    const sweep_image *image = job->image;
    const int64_t in_image[] = {image->pitch, 1}, in_copies[] = {1, image->buffer_length};
    double complex *copies = buffer(image, task, 0);
    for (int64_t i = BATCH * share_start(job, task); i < BATCH * share_start(job, task + 1); i += BATCH) {
        if (job->access != SWEEP_WRITE) copy_batch(image->size[1], &image->values[i], in_image, copies, in_copies);
        for (int64_t k = 0; k < BATCH && i + k < image->size[0]; k++)
            job->visit(job->context, i + k, buffer(image, task, k), buffer(image, task, BATCH));
        if (job->access != SWEEP_READ) copy_batch(image->size[1], copies, in_copies, &image->values[i], in_image);
    }
}

void sweep_columns(const sweep_image *image, sweep_access access, line_visitor *visit, const void *context) {
    int64_t batches = (image->size[0] + BATCH - 1) / BATCH;
    parallel_for(image->tasks, image->tasks, visit_columns, &(sweep){image, batches, access, visit, context});
}
