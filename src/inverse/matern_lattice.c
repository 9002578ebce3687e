/* The Matern field on a lattice, padded to a fast periodic cell. The latent coordinates are the half spectrum of each
 * component, scaled so that their Euclidean norm is that of the white noise. */
#include "base/machine.h"
#include "inverse/matern.h"
#include "linalg/fft.h"
#include "linalg/vector.h"

#include <math.h>

enum { MOST_LANES = 6, BANDS_PER_OCTAVE = 3 };

typedef struct lane {
    double *plane;
    double complex *spectrum;
} lane;

typedef struct lattice_field {
    matern self;
    lattice grid;
    int64_t components, nx, ny, modes;
    int64_t first[2], last[2]; /* the nodes of the view */
    int lane_count;
    fft *plan;
    double *wavenumbers, *unit; /* of each mode: k^2, and the factor that makes its transform orthonormal */
    double *to_latent, *to_values;
    unsigned char *band;
    lane lanes[MOST_LANES];
} lattice_field;

/* A block of transforms, one for each component of each vector. */
typedef struct transforms {
    const lattice_field *field;
    int planes;
    const double *factors, *input;
    double *output;
    bool to_latent;
} transforms;

static void store_spectrum(int64_t modes, const double *factors, const double complex *spectrum, double *latent) {
    for (int64_t mode = 0; mode < modes; mode++) {
        latent[2 * mode] = factors[mode] * creal(spectrum[mode]);
        latent[2 * mode + 1] = factors[mode] * cimag(spectrum[mode]);
    }
}

static void plane_to_latent(const transforms *job, const lane *own, const double *values, double *latent) {
    const lattice_field *field = job->field;
    for (int64_t j = 0; j < field->ny; j++) {
        double *row = &own->plane[j * field->nx];
        int64_t filled = j < field->grid.ny ? field->grid.nx : 0;
        for (int64_t i = 0; i < filled; i++) row[i] = values[(j * filled + i) * field->components];
        for (int64_t i = filled; i < field->nx; i++) row[i] = 0;
    }
    fft_forward(field->plan, own->plane, own->spectrum);
    store_spectrum(field->modes, job->factors, own->spectrum, latent);
}

static void plane_to_values(const transforms *job, const lane *own, const double *latent, double *values) {
    const lattice_field *field = job->field;
    for (int64_t mode = 0; mode < field->modes; mode++)
        own->spectrum[mode] = CMPLX(job->factors[mode] * latent[2 * mode], job->factors[mode] * latent[2 * mode + 1]);
    fft_inverse(field->plan, own->spectrum, own->plane);
    for (int64_t j = 0; j < field->grid.ny; j++)
        for (int64_t i = 0; i < field->grid.nx; i++)
            values[(j * field->grid.nx + i) * field->components] = own->plane[j * field->nx + i];
}

static void transform_planes(void *context, int index) {
    const transforms *job = context;
    const lattice_field *field = job->field;
    int64_t components = field->components, length = field->grid.nx * field->grid.ny * components;
    for (int k = index * job->planes / field->lane_count; k < (index + 1) * job->planes / field->lane_count; k++) {
        int64_t nodal = k / components * length + k % components, latent = 2 * field->modes * k;
        if (job->to_latent) plane_to_latent(job, &field->lanes[index], &job->input[nodal], &job->output[latent]);
        else plane_to_values(job, &field->lanes[index], &job->input[latent], &job->output[nodal]);
    }
}

static tfm_status transform(transforms job) {
    parallel_for(job.field->lane_count, job.field->lane_count, transform_planes, &job);
    return TFM_OK;
}

static tfm_status realize(matern *self, int count, const double *latent, double *values) {
    const lattice_field *field = (lattice_field *)self;
    return transform((transforms){field, count * (int)field->components, field->to_values, latent, values, false});
}

static tfm_status pull(matern *self, int count, const double *loads, double *latent) {
    const lattice_field *field = (lattice_field *)self;
    return transform((transforms){field, count * (int)field->components, field->to_latent, loads, latent, true});
}

/* The latent coordinates of the white noise in the first lane's plane. */
static void take_white(const lattice_field *field, double *latent) {
    const lane *own = &field->lanes[0];
    fft_forward(field->plan, own->plane, own->spectrum);
    store_spectrum(field->modes, field->unit, own->spectrum, latent);
}

static void draw(matern *self, random_stream *stream, double *latent) {
    const lattice_field *field = (lattice_field *)self;
    for (int64_t c = 0; c < field->components; c++) {
        for (int64_t i = 0; i < field->nx * field->ny; i++)
            field->lanes[0].plane[i] = random_uniform(stream) < 0.5 ? -1 : 1;
        take_white(field, &latent[2 * field->modes * c]);
    }
}

static void crop(matern *self, double *latent) {
    const lattice_field *field = (lattice_field *)self;
    const lane *own = &field->lanes[0];
    double cell = (double)(field->nx * field->ny);
    for (int64_t c = 0; c < field->components; c++, latent += 2 * field->modes) {
        for (int64_t mode = 0; mode < field->modes; mode++)
            own->spectrum[mode] = CMPLX(latent[2 * mode], latent[2 * mode + 1]) / (cell * field->unit[mode]);
        fft_inverse(field->plan, own->spectrum, own->plane);
        for (int64_t j = 0; j < field->ny; j++)
            for (int64_t i = 0; i < field->nx; i++)
                if (i < field->first[0] || i > field->last[0] || j < field->first[1] || j > field->last[1])
                    own->plane[j * field->nx + i] = 0;
        take_white(field, latent);
    }
}

static tfm_status energies(matern *self, const double *latent, double sums[MATERN_BANDS]) {
    const lattice_field *field = (lattice_field *)self;
    vector_zero(MATERN_BANDS, sums);
    for (int64_t c = 0; c < field->components; c++, latent += 2 * field->modes)
        for (int64_t i = 0; i < 2 * field->modes; i++) sums[field->band[i / 2]] += latent[i] * latent[i];
    return TFM_OK;
}

static tfm_status filter(matern *self, const double factors[MATERN_BANDS], const double *latent, double *filtered) {
    const lattice_field *field = (lattice_field *)self;
    for (int64_t c = 0, i = 0; c < field->components; c++)
        for (int64_t mode = 0; mode < field->modes; mode++, i += 2) {
            double factor = factors[field->band[mode]];
            filtered[i] = factor * latent[i];
            filtered[i + 1] = factor * latent[i + 1];
        }
    return TFM_OK;
}

static tfm_status set_length(matern *self, double length) {
    lattice_field *field = (lattice_field *)self;
    double white = sqrt(matern_intensity(length) / (field->grid.dx * field->grid.dy));
    double cell = (double)(field->nx * field->ny);
    for (int64_t mode = 0; length != self->length && mode < field->modes; mode++) {
        double root = 1 + length * length * field->wavenumbers[mode], gain = white / (root * root);
        field->to_latent[mode] = gain * field->unit[mode];
        field->to_values[mode] = gain / (cell * field->unit[mode]);
    }
    self->length = length;
    return TFM_OK;
}

/* A mode stands for its mirror image too, except in the first and the last column. */
static void describe_modes(lattice_field *field) {
    double widths[] = {(double)field->nx * field->grid.dx, (double)field->ny * field->grid.dy};
    double lowest = 2 * M_PI / fmax(widths[0], widths[1]);
    for (int64_t j = 0, mode = 0; j < field->ny; j++)
        for (int64_t i = 0; 2 * i <= field->nx; i++, mode++) {
            double kx = 2 * M_PI * (double)i / widths[0];
            double ky = 2 * M_PI * (double)(2 * j <= field->ny ? j : field->ny - j) / widths[1];
            double octaves = log2(fmax((kx * kx + ky * ky) / (lowest * lowest), 1)) / 2;
            field->wavenumbers[mode] = kx * kx + ky * ky;
            double images = i == 0 || 2 * i == field->nx ? 1 : 2;
            field->unit[mode] = sqrt(images / (double)(field->nx * field->ny));
            field->band[mode] = (unsigned char)fmin(BANDS_PER_OCTAVE * octaves + 0.25, MATERN_BANDS - 1);
            double share = images * (double)field->components, *members = &field->self.members[field->band[mode]];
            double *mean = &field->self.wavenumbers[field->band[mode]];
            *members += share;
            *mean += (field->wavenumbers[mode] - *mean) * share / *members;
        }
}

static void find_view(lattice_field *field, const box *view) {
    const lattice *grid = &field->grid;
    const double origins[] = {grid->x0, grid->y0}, steps[] = {grid->dx, grid->dy};
    const int64_t counts[] = {grid->nx, grid->ny}, padded[] = {field->nx, field->ny};
    for (int axis = 0; axis < 2; axis++) {
        field->first[axis] = (int64_t)fmax(ceil((view->low[axis] - origins[axis]) / steps[axis] - 0.3), 0);
        field->last[axis] =
            (int64_t)fmin(floor((view->high[axis] - origins[axis]) / steps[axis] + 0.3), (double)counts[axis] - 1);
        if (field->last[axis] < field->first[axis]) field->first[axis] = 0, field->last[axis] = counts[axis] - 1;
        field->self.viewed *= (double)(field->last[axis] - field->first[axis] + 1) / (double)padded[axis];
    }
}

tfm_status matern_on_lattice(pool *owner, const lattice *grid, const box *view, int components, int threads,
                             matern **result) {
    lattice_field *field = NULL;
    TRY(ALLOC(owner, field, 1));
    *field = (lattice_field){.grid = *grid, components, fft_good_size(grid->nx), fft_good_size(grid->ny)};
    field->modes = (field->nx / 2 + 1) * field->ny;
    field->self = (matern){2 * field->modes * components,
                           1,
                           0,
                           set_length,
                           realize,
                           pull,
                           draw,
                           .energies = energies,
                           .filter = filter,
                           .crop = crop};
    find_view(field, view);
    field->lane_count = field->modes < 8192 ? 1 : threads < MOST_LANES ? threads : MOST_LANES;
    TRY(fft_create(owner, field->nx, field->ny, &field->plan));
    TRY(ALLOC(owner, field->wavenumbers, field->modes));
    TRY(ALLOC(owner, field->unit, field->modes));
    TRY(ALLOC(owner, field->to_latent, field->modes));
    TRY(ALLOC(owner, field->to_values, field->modes));
    TRY(ALLOC(owner, field->band, field->modes));
    for (int k = 0; k < field->lane_count; k++) {
        TRY(ALLOC(owner, field->lanes[k].plane, field->nx * field->ny));
        TRY(ALLOC(owner, field->lanes[k].spectrum, field->modes));
    }
    describe_modes(field);
    *result = &field->self;
    return TFM_OK;
}
