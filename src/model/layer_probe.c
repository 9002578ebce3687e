/* Between nodes the displacement is the quintic spline through them. Solving for its coefficients is a division in
 * Fourier space, which the kernel absorbs, so each place costs 6 x 6 products and is far more accurate than a
 * polynomial through as many nodes. */
#include "model/layer_probe.h"

#include "base/machine.h"
#include "linalg/simd.h"
#include "model/lattice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 2 * SPLINE_REACH, LEAD = SPLINE_REACH - 1 };

/* The stencils for which one more thread pays. */
enum { READS_PER_THREAD = 20000 };

/* Places are kept in the order of the image, so that reading it stays in cache. */
struct probe_place {
    int64_t first; /* of the values in the image that it reads */
    int64_t index;
};

tfm_status probe_plan(const slab *gel, const lattice *grid, const tfm_field *places, int components, probe *reader) {
    *reader = (probe){.count = places->count};
    TRY(depth_choose(gel, fmin(grid->dx, grid->dy), places, &reader->levels));
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY}, position[2];
    for (int64_t p = 0; p < places->count; p++) {
        lattice_position(grid, places, p, position);
        for (int axis = 0; axis < 2; axis++) {
            if (!(fabs(position[axis]) < 1e7))
                return FAIL(TFM_ERROR_DATA, "point %lld lies %.3g grid steps from the traction; check the points' unit",
                            (long long)p + 1, fabs(position[axis]));
            reader->splines |= position[axis] != (double)(int64_t)position[axis];
            if (position[axis] < low[axis]) low[axis] = position[axis];
            if (position[axis] > high[axis]) high[axis] = position[axis];
        }
    }
    window *image = &reader->image;
    *image = (window){.components = components, .levels = reader->levels.count};
    for (int axis = 0; axis < 2; axis++) {
        image->start[axis] = (int64_t)floor(low[axis]) - (reader->splines ? LEAD : 0);
        image->count[axis] = (int64_t)(floor(high[axis]) - floor(low[axis])) + (reader->splines ? WIDTH : 1);
    }
    lattice covered = {image->count[0],
                       image->count[1],
                       grid->x0 + (double)image->start[0] * grid->dx,
                       grid->y0 + (double)image->start[1] * grid->dy,
                       grid->dx,
                       grid->dy};
    reader->direct = !reader->splines && lattice_is(&covered, places);
    return TFM_OK;
}

/* The quintic B-splines of the nodes -2 to 3 at x in [0, 1), by de Boor's recurrence. */
static void spline_weights(double x, double weights[WIDTH]) {
    weights[0] = 1;
    for (int degree = 1; degree < WIDTH; degree++) {
        double carried = 0;
        for (int i = 0; i < degree; i++) {
            double share = weights[i] / degree;
            weights[i] = carried + (i + 1 - x) * share;
            carried = (x + degree - 1 - i) * share;
        }
        weights[degree] = carried;
    }
}

static int by_place_in_image(const void *a, const void *b) {
    const struct probe_place *p = a, *q = b;
    return p->first != q->first ? (p->first > q->first) - (p->first < q->first)
                                : (p->index > q->index) - (p->index < q->index);
}

tfm_status probe_weigh(pool *owner, const slab *gel, const lattice *grid, const tfm_field *places, probe *reader) {
    if (reader->direct) return TFM_OK;
    const window *image = &reader->image;
    const depth_levels *levels = &reader->levels;
    double position[2];
    TRY(ALLOC(owner, reader->places, places->count));
    for (int64_t p = 0; p < places->count; p++) {
        lattice_position(grid, places, p, position);
        int64_t first = levels->exact ? depth_level(levels, depth_of(gel, places, p)) : 0;
        for (int axis = 1; axis >= 0; axis--)
            first = first * image->count[axis] + (int64_t)floor(position[axis]) - image->start[axis] -
                    (reader->splines ? LEAD : 0);
        reader->places[p] = (struct probe_place){first * image->components, p};
    }
    if (reader->splines) {
        qsort(reader->places, (size_t)places->count, sizeof *reader->places, by_place_in_image);
        TRY(ALLOC(owner, reader->spline_weights, places->count * 2 * WIDTH));
    }
    if (!levels->exact) TRY(ALLOC(owner, reader->level_weights, places->count * levels->count));
    for (int64_t k = 0; k < places->count; k++) {
        int64_t p = reader->places[k].index;
        if (!levels->exact) depth_weights(levels, depth_of(gel, places, p), &reader->level_weights[k * levels->count]);
        if (!reader->splines) continue;
        lattice_position(grid, places, p, position);
        for (int axis = 0; axis < 2; axis++)
            spline_weights(position[axis] - floor(position[axis]), &reader->spline_weights[(2 * k + axis) * WIDTH]);
    }
    return TFM_OK;
}

/* The transform of the spline's values at the nodes, (1, 26, 66, 26, 1) / 120. */
static double spline_symbol(int64_t index, int64_t size) {
    double cosine = cos(2 * M_PI * (double)index / (double)size);
    return (16 + cosine * (13 + cosine)) / 30;
}

void probe_prefilter(symbol *kernel) {
    int64_t blocks = (int64_t)kernel->levels * kernel->entries, half = kernel->half[1];
    for (int64_t i = 0; i < kernel->half[0]; i++) {
        double *column = symbol_column(kernel, 0, 0, i), along_x = spline_symbol(i, kernel->size[0]);
        for (int64_t j = 0; j < half; j++) {
            double factor = 1 / (along_x * spline_symbol(j, kernel->size[1]));
            for (int64_t block = 0; block < blocks; block++) column[block * half + j] *= factor;
        }
    }
}

/* Constant wherever the loops below are inlined, so that the compiler unrolls them. */
typedef struct shape {
    int64_t width, components;
} shape;

/* Tasks share out the places when they gather and the levels when they scatter, so no two write to one value. */
typedef struct transfer {
    const probe *reader;
    const double *input;
    double *output;
    int tasks;
} transfer;

static const double unit_weights[2 * WIDTH] = {[0] = 1, [WIDTH] = 1};

/* How many levels each place reads. */
static int64_t levels_read(const probe *reader) {
    return reader->levels.exact ? 1 : reader->levels.count;
}

INLINE void gather(const transfer *job, int task, shape of) {
    const probe *reader = job->reader;
    int64_t row = reader->image.count[0] * of.components, plane = row * reader->image.count[1];
    int64_t levels = levels_read(reader), end = reader->count * (task + 1) / job->tasks;
    for (int64_t k = reader->count * task / job->tasks; k < end; k++) {
        const double *x = of.width > 1 ? &reader->spline_weights[2 * k * WIDTH] : unit_weights, *y = x + WIDTH;
        double sums[3 * WIDTH] = {0};
        for (int64_t level = 0; level < levels; level++) {
            const double *corner = &job->input[reader->places[k].first + level * plane];
            double share = reader->levels.exact ? 1 : reader->level_weights[k * levels + level];
            for (int64_t j = 0; j < of.width; j++)
                for (int64_t i = 0; i < of.width * of.components; i++) sums[i] += share * y[j] * corner[j * row + i];
        }
        for (int64_t c = 0; c < of.components; c++) {
            double value = 0;
            for (int64_t i = 0; i < of.width; i++) value += x[i] * sums[i * of.components + c];
            job->output[reader->places[k].index * of.components + c] = value;
        }
    }
}

INLINE void scatter(const transfer *job, int task, shape of) {
    const probe *reader = job->reader;
    int64_t row = reader->image.count[0] * of.components, plane = row * reader->image.count[1];
    int64_t levels = levels_read(reader), first = levels * task / job->tasks, end = levels * (task + 1) / job->tasks;
    for (int64_t k = 0; k < reader->count; k++) {
        const double *x = of.width > 1 ? &reader->spline_weights[2 * k * WIDTH] : unit_weights, *y = x + WIDTH;
        double spread[3 * WIDTH];
        for (int64_t i = 0; i < of.width; i++)
            for (int64_t c = 0; c < of.components; c++)
                spread[i * of.components + c] = x[i] * job->input[reader->places[k].index * of.components + c];
        for (int64_t level = first; level < end; level++) {
            double *corner = &job->output[reader->places[k].first + level * plane];
            double share = reader->levels.exact ? 1 : reader->level_weights[k * levels + level];
            for (int64_t j = 0; j < of.width; j++) {
                double weight = share * y[j];
                for (int64_t i = 0; i < of.width * of.components; i++) corner[j * row + i] += weight * spread[i];
            }
        }
    }
}

static void gather_share(void *context, int task) {
    const transfer *job = context;
    bool splines = job->reader->splines, flat = job->reader->image.components == 2;
    if (splines && flat) gather(job, task, (shape){WIDTH, 2});
    else if (splines) gather(job, task, (shape){WIDTH, 3});
    else if (flat) gather(job, task, (shape){1, 2});
    else gather(job, task, (shape){1, 3});
}

static void scatter_share(void *context, int task) {
    const transfer *job = context;
    bool splines = job->reader->splines, flat = job->reader->image.components == 2;
    if (splines && flat) scatter(job, task, (shape){WIDTH, 2});
    else if (splines) scatter(job, task, (shape){WIDTH, 3});
    else if (flat) scatter(job, task, (shape){1, 2});
    else scatter(job, task, (shape){1, 3});
}

static int tasks_worth(const probe *reader, int64_t most) {
    int64_t worth = 1 + reader->count * levels_read(reader) / READS_PER_THREAD;
    return (int)(worth < most ? worth : most);
}

void probe_gather(const probe *reader, int threads, const double *image, double *values) {
    int tasks = tasks_worth(reader, threads);
    parallel_for(tasks, tasks, gather_share, &(transfer){reader, image, values, tasks});
}

void probe_scatter(const probe *reader, int threads, const double *values, double *image) {
    int tasks = tasks_worth(reader, threads < levels_read(reader) ? threads : levels_read(reader));
    memset(image, 0, sizeof *image * (size_t)window_length(&reader->image));
    parallel_for(tasks, tasks, scatter_share, &(transfer){reader, values, image, tasks});
}
