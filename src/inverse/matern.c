#include "inverse/matern.h"

#include "base/machine.h"
#include "linalg/fft.h"
#include "model/laplacian.h"

#include <math.h>

enum { MOST_LANES = 4, HIGHEST_POWER = 4 };

typedef struct lane {
    double *plane;
    double complex *spectrum;
} lane;

struct matern {
    const surface *where;
    int components, lane_count;
    double length;
    /* On a lattice, padded to nx by ny. */
    int64_t nx, ny;
    fft *plan;
    double *symbol; /* of R */
    lane lanes[MOST_LANES];
    /* On elements, where R = (M + l^2 K)^-1 M. */
    laplacian *system;
    double *lumped, *work;
};

static tfm_status prepare_lattice(pool *owner, matern *field) {
    const lattice *grid = &field->where->nodes->grid;
    field->nx = fft_good_size(grid->nx);
    field->ny = fft_good_size(grid->ny);
    int64_t modes = (field->nx / 2 + 1) * field->ny;
    TRY(fft_create(owner, field->nx, field->ny, &field->plan));
    TRY(ALLOC(owner, field->symbol, modes));
    for (int k = 0; k < field->lane_count; k++) {
        TRY(ALLOC(owner, field->lanes[k].plane, field->nx * field->ny));
        TRY(ALLOC(owner, field->lanes[k].spectrum, modes));
    }
    return TFM_OK;
}

static tfm_status prepare_elements(pool *owner, matern *field) {
    const surface *where = field->where;
    TRY(ALLOC(owner, field->lumped, where->nodes->count));
    sparse_lump(where->mass, field->lumped);
    TRY(ALLOC(owner, field->work, where->nodes->count * field->components));
    return laplacian_create(owner, where, field->components, false, &field->system);
}

tfm_status matern_create(pool *owner, const surface *where, int components, int threads, matern **field) {
    matern *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    bool worth_threads = where->nodes->count >= 8192;
    fresh->where = where;
    fresh->components = components;
    fresh->lane_count = !worth_threads ? 1 : threads < MOST_LANES ? threads : MOST_LANES;
    TRY(where->mass ? prepare_elements(owner, fresh) : prepare_lattice(owner, fresh));
    *field = fresh;
    return TFM_OK;
}

static double wavenumber(int64_t index, int64_t size, double step) {
    return 2 * M_PI * (double)(2 * index <= size ? index : index - size) / ((double)size * step);
}

tfm_status matern_set_length(matern *field, double length) {
    if (length == field->length) return TFM_OK;
    field->length = 0;
    if (field->system) TRY(laplacian_factor(field->system, 1, length * length));
    const lattice *grid = &field->where->nodes->grid;
    for (int64_t j = 0, mode = 0; j < field->ny; j++)
        for (int64_t i = 0; i <= field->nx / 2; i++) {
            double kx = wavenumber(i, field->nx, grid->dx), ky = wavenumber(j, field->ny, grid->dy);
            field->symbol[mode++] = 1 / (1 + length * length * (kx * kx + ky * ky));
        }
    field->length = length;
    return TFM_OK;
}

typedef struct filtering {
    const matern *field;
    int power, planes;
    double factor, *vectors;
} filtering;

static void filter_plane(const filtering *job, const lane *own, double *values) {
    const matern *field = job->field;
    const lattice *grid = &field->where->nodes->grid;
    int64_t stride = field->components;
    for (int64_t j = 0; j < field->ny; j++) {
        double *row = &own->plane[j * field->nx];
        int64_t filled = j < grid->ny ? grid->nx : 0;
        for (int64_t i = 0; i < filled; i++) row[i] = values[(j * grid->nx + i) * stride];
        for (int64_t i = filled; i < field->nx; i++) row[i] = 0;
    }
    fft_forward(field->plan, own->plane, own->spectrum);
    double factor = job->factor / (double)(field->nx * field->ny);
    for (int64_t mode = 0; mode < (field->nx / 2 + 1) * field->ny; mode++) {
        double gain = factor;
        for (int k = 0; k < HIGHEST_POWER; k++) gain *= k < job->power ? field->symbol[mode] : 1;
        own->spectrum[mode] *= gain;
    }
    fft_inverse(field->plan, own->spectrum, own->plane);
    for (int64_t j = 0; j < grid->ny; j++)
        for (int64_t i = 0; i < grid->nx; i++) values[(j * grid->nx + i) * stride] = own->plane[j * field->nx + i];
}

/* A lane takes consecutive planes, so that two seldom write to one vector. */
static void filter_planes(void *context, int index) {
    const filtering *job = context;
    const matern *field = job->field;
    int64_t length = field->where->nodes->count * field->components;
    for (int k = index * job->planes / field->lane_count; k < (index + 1) * job->planes / field->lane_count; k++)
        filter_plane(job, &field->lanes[index], &job->vectors[k / field->components * length + k % field->components]);
}

static tfm_status filter_lattice(const matern *field, int power, double factor, int count, double *vectors) {
    filtering job = {field, power, count * field->components, factor, vectors};
    parallel_for(field->lane_count, field->lane_count, filter_planes, &job);
    return TFM_OK;
}

static tfm_status smooth_elements(matern *field, int power, double *x) {
    int64_t length = field->where->nodes->count * field->components;
    for (int k = 0; k < power; k++) {
        sparse_apply(field->where->mass, field->components, x, field->work);
        TRY(laplacian_solve(field->system, field->work));
        for (int64_t i = 0; i < length; i++) x[i] = field->work[i];
    }
    return TFM_OK;
}

/* R^2 M^-1, which is symmetric, takes a load to a smooth function. */
static tfm_status smooth_load(matern *field, double *x) {
    TRY(laplacian_solve(field->system, x));
    return smooth_elements(field, 1, x);
}

/* In the plane, R^2 (white noise) has the variance 1 / (12 pi l^2). */
static double white_variance(const matern *field) {
    return 12 * M_PI * field->length * field->length;
}

static double node_area(const matern *field) {
    return field->where->nodes->grid.dx * field->where->nodes->grid.dy;
}

tfm_status matern_smooth(matern *field, int power, int count, double *vectors) {
    if (!field->system) return filter_lattice(field, power, 1, count, vectors);
    int64_t length = field->where->nodes->count * field->components;
    for (int k = 0; k < count; k++) TRY(smooth_elements(field, power, &vectors[k * length]));
    return TFM_OK;
}

tfm_status matern_covariance(matern *field, int count, double *vectors) {
    if (!field->system) return filter_lattice(field, 4, white_variance(field) / node_area(field), count, vectors);
    int64_t nodes = field->where->nodes->count, components = field->components;
    for (double *x = vectors; x < vectors + count * nodes * components; x += nodes * components) {
        TRY(smooth_load(field, x));
        for (int64_t i = 0; i < nodes; i++)
            for (int c = 0; c < components; c++) x[i * components + c] *= white_variance(field) * field->lumped[i];
        TRY(smooth_load(field, x));
    }
    return TFM_OK;
}

tfm_status matern_colour(matern *field, double *white) {
    if (!field->system) return filter_lattice(field, 2, sqrt(white_variance(field) / node_area(field)), 1, white);
    for (int64_t i = 0; i < field->where->nodes->count * field->components; i++)
        white[i] *= sqrt(white_variance(field) * field->lumped[i / field->components]);
    return smooth_load(field, white);
}
