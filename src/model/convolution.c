/* Three passes of one-dimensional transforms: along the rows of the input; down each column, through the kernel and
 * back while the column is in cache; and back along the rows of the output. Rows outside the two windows are never
 * transformed. Each component of a row is a real line, and two lines share one complex transform. */
#include "model/convolution.h"

#include "base/machine.h"

#include <string.h>

/* Lines that are transposed together, so that whole cache lines move. */
enum { BATCH = 8, PAIRS = BATCH / 2 };

/* The lines that each task works in: one that is zero outside a window, one to transform back, and the rest. */
enum { PADDED, RESTORED, FIRST_INPUT, FIRST_OUTPUT = FIRST_INPUT + 3, BUFFERS = FIRST_OUTPUT + 3 };

/* The values of input and output together for which one more thread pays for starting it three times. */
enum { VALUES_PER_THREAD = 30000 };

struct convolution {
    const symbol *kernel;
    window source, target;
    int most_tasks;
    int64_t pitch, buffer_length;
    double complex *spectra; /* wave number k along x of line l is at k pitch + l */
    double complex *buffers;
};

typedef struct pass {
    convolution *product;
    const window *from, *to;
    const double *input;
    double *output;
    int tasks;
    bool transposed;
} pass;

static int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static int64_t line_count(const window *part) {
    return part->count[1] * part->components * part->levels;
}

static int64_t batch_count(const window *part) {
    return (line_count(part) + BATCH - 1) / BATCH;
}

static int64_t line_start(const window *part, int64_t line) {
    return line / part->components * part->components * part->count[0] + line % part->components;
}

tfm_status symbol_create(pool *owner, const int64_t size[2], int levels, int entries, symbol **kernel) {
    symbol *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    *fresh = (symbol){{size[0], size[1]}, {size[0] / 2 + 1, size[1] / 2 + 1}, levels, entries, NULL, {NULL, NULL}};
    TRY(ALLOC(owner, fresh->values, fresh->half[0] * fresh->half[1] * levels * entries));
    TRY(fft_line_create(owner, size[0], &fresh->lines[0]));
    fresh->lines[1] = fresh->lines[0];
    if (size[1] != size[0]) TRY(fft_line_create(owner, size[1], &fresh->lines[1]));
    *kernel = fresh;
    return TFM_OK;
}

double convolution_bytes(const int64_t size[2], int entries, const window *source, const window *target) {
    double lines = (double)larger(line_count(source), line_count(target));
    return (double)size[0] * (8 * lines + 2.0 * (double)size[1] * entries * target->levels);
}

tfm_status convolution_create(pool *owner, const symbol *kernel, const window *source, const window *target,
                              int threads, convolution **product) {
    convolution *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    int64_t worth = larger(1, (window_length(source) + window_length(target)) / VALUES_PER_THREAD);
    *fresh = (convolution){.kernel = kernel, .source = *source, .target = *target};
    fresh->most_tasks = worth < threads ? (int)worth : threads;
    /* Odd numbers of cache lines keep the columns, and the buffers, out of each other's cache sets. */
    fresh->pitch = BATCH * larger(batch_count(source), batch_count(target)) + 4;
    fresh->buffer_length = (larger(kernel->size[0], kernel->size[1]) + 7) / 8 * 8 + 4;
    TRY(ALLOC(owner, fresh->spectra, kernel->half[0] * fresh->pitch));
    TRY(ALLOC(owner, fresh->buffers, fresh->buffer_length * BUFFERS * fresh->most_tasks));
    *product = fresh;
    return TFM_OK;
}

static double complex *buffer(const pass *job, int task, int index) {
    return &job->product->buffers[(task * BUFFERS + index) * job->product->buffer_length];
}

static double complex *cleared(const pass *job, int task) {
    return memset(buffer(job, task, PADDED), 0, sizeof(double complex) * (size_t)job->product->buffer_length);
}

static inline double complex times_i(double complex z) {
    return CMPLX(-cimag(z), creal(z));
}

/* Lines `line` and `line + 1` of an image as the real and imaginary parts of one. */
static void read_pair(const window *part, const double *restrict image, int64_t line, double complex *restrict pair) {
    int64_t n = part->count[0], stride = part->components, left = line_count(part) - line;
    if (left <= 0) {
        memset(pair, 0, sizeof *pair * (size_t)n);
        return;
    }
    const double *re = &image[line_start(part, line)], *im = left > 1 ? &image[line_start(part, line + 1)] : re;
    if (stride == 2) memcpy(pair, re, sizeof *pair * (size_t)n);
    else
        for (int64_t i = 0; i < n; i++) pair[i] = CMPLX(re[i * stride], im[i * stride]);
}

static void write_pair(const window *part, const double complex *restrict pair, int64_t line, double *restrict image) {
    int64_t n = part->count[0], stride = part->components;
    double *re = &image[line_start(part, line)];
    if (stride == 2) {
        memcpy(re, pair, sizeof *pair * (size_t)n);
        return;
    }
    for (int64_t i = 0; i < n; i++) re[i * stride] = creal(pair[i]);
    if (line + 1 == line_count(part)) return;
    double *im = &image[line_start(part, line + 1)];
    for (int64_t i = 0; i < n; i++) im[i * stride] = cimag(pair[i]);
}

/* With Z the transform of a + i b, those of a and b are (Z(k) + Z(-k)*) / 2 and (Z(k) - Z(-k)*) / 2i. */
static void separate(const convolution *product, const double complex *restrict pairs, double complex *restrict lines) {
    int64_t n = product->kernel->size[0], half = product->kernel->half[0], length = product->buffer_length;
    for (int64_t k = 0; k < half; k++, lines += product->pitch)
        for (int64_t p = 0; p < PAIRS; p++) {
            double complex z = 0.5 * pairs[p * length + k], mirrored = 0.5 * conj(pairs[p * length + (k ? n - k : 0)]);
            lines[2 * p] = z + mirrored;
            lines[2 * p + 1] = times_i(mirrored - z);
        }
}

static void combine(const convolution *product, const double complex *restrict lines, double complex *restrict pairs) {
    int64_t n = product->kernel->size[0], half = product->kernel->half[0], length = product->buffer_length;
    for (int64_t k = 0; k < half; k++, lines += product->pitch)
        for (int64_t p = 0; p < PAIRS; p++) {
            double complex a = lines[2 * p], ib = times_i(lines[2 * p + 1]);
            pairs[p * length + n - k] = conj(a - ib); /* for k = 0, just past the line */
            pairs[p * length + k] = a + ib;
        }
}

static void transform_rows(void *context, int task) {
    const pass *job = context;
    double complex *padded = cleared(job, task);
    int64_t batches = batch_count(job->from);
    for (int64_t batch = batches * task / job->tasks; batch < batches * (task + 1) / job->tasks; batch++) {
        for (int p = 0; p < PAIRS; p++) {
            read_pair(job->from, job->input, batch * BATCH + 2L * p, &padded[job->from->start[0]]);
            fft_line_forward(job->product->kernel->lines[0], padded, buffer(job, task, FIRST_INPUT + p));
        }
        separate(job->product, buffer(job, task, FIRST_INPUT), &job->product->spectra[batch * BATCH]);
    }
}

static void restore_rows(void *context, int task) {
    const pass *job = context;
    double complex *restored = buffer(job, task, RESTORED);
    int64_t batches = batch_count(job->to), lines = line_count(job->to);
    for (int64_t batch = batches * task / job->tasks; batch < batches * (task + 1) / job->tasks; batch++) {
        combine(job->product, &job->product->spectra[batch * BATCH], buffer(job, task, FIRST_INPUT));
        for (int p = 0; p < PAIRS && batch * BATCH + 2L * p < lines; p++) {
            fft_line_inverse(job->product->kernel->lines[0], buffer(job, task, FIRST_INPUT + p), restored);
            write_pair(job->to, &restored[job->to->start[0]], batch * BATCH + 2L * p, job->output);
        }
    }
}

/* The block of x and y, into `u` or on top of it. XY changes its sign with the wave number along y. */
static inline void multiply_plane(const symbol *kernel, const double *restrict xx, bool add,
                                  const double complex *restrict tx, const double complex *restrict ty,
                                  double complex *restrict ux, double complex *restrict uy) {
    int64_t n = kernel->size[1], half = kernel->half[1];
    const double *yy = xx + YY * half, *xy = xx + XY * half;
    for (int64_t k = 0; k < half; k++) {
        double complex x = xx[k] * tx[k] + xy[k] * ty[k], y = yy[k] * ty[k] + xy[k] * tx[k];
        ux[k] = add ? ux[k] + x : x;
        uy[k] = add ? uy[k] + y : y;
    }
    for (int64_t k = half; k < n; k++) {
        double complex x = xx[n - k] * tx[k] - xy[n - k] * ty[k], y = yy[n - k] * ty[k] - xy[n - k] * tx[k];
        ux[k] = add ? ux[k] + x : x;
        uy[k] = add ? uy[k] + y : y;
    }
}

/* u += sign * entry * t, for an entry with a Z in its name. */
static inline void add_entry(const symbol *kernel, const double *restrict block, int entry, double sign,
                             const double complex *restrict t, double complex *restrict u) {
    int64_t n = kernel->size[1], half = kernel->half[1];
    const double *values = block + entry * half;
    double mirror = entry_is_odd(entry, 1) ? -sign : sign;
    for (int64_t k = 0; k < half; k++) u[k] += sign * values[k] * (entry == ZZ ? t[k] : times_i(t[k]));
    for (int64_t k = half; k < n; k++) u[k] += mirror * values[n - k] * (entry == ZZ ? t[k] : times_i(t[k]));
}

/* Take the task's input lines to its output lines. The transpose conjugates the symbol and swaps XZ with ZX. */
static void multiply(const pass *job, int task, const double *block, bool add) {
    const symbol *kernel = job->product->kernel;
    double complex *t[3], *u[3];
    for (int c = 0; c < 3; c++) t[c] = buffer(job, task, FIRST_INPUT + c), u[c] = buffer(job, task, FIRST_OUTPUT + c);
    if (add) multiply_plane(kernel, block, true, t[0], t[1], u[0], u[1]);
    else multiply_plane(kernel, block, false, t[0], t[1], u[0], u[1]);
    bool from_z = job->from->components == 3, to_z = job->to->components == 3;
    if (to_z && !add) memset(u[2], 0, sizeof *u[2] * (size_t)kernel->size[1]);
    double sign = job->transposed ? -1 : 1;
    for (int c = 0; c < 2; c++) {
        if (from_z) add_entry(kernel, block, (job->transposed ? ZX : XZ) + c, sign, t[2], u[c]);
        if (to_z) add_entry(kernel, block, (job->transposed ? XZ : ZX) + c, sign, t[c], u[2]);
    }
    if (from_z && to_z) add_entry(kernel, block, ZZ, 1, t[2], u[2]);
}

static void transform_column(const pass *job, int task, const double complex *restrict column) {
    int64_t rows = job->from->count[1], components = job->from->components;
    double complex *padded = buffer(job, task, PADDED), *part = &padded[job->from->start[1]];
    for (int c = 0; c < components; c++) {
        for (int64_t j = 0; j < rows; j++) part[j] = column[j * components + c];
        fft_line_forward(job->product->kernel->lines[1], padded, buffer(job, task, FIRST_INPUT + c));
    }
}

static void restore_column(const pass *job, int task, double complex *restrict column) {
    int64_t rows = job->to->count[1], components = job->to->components;
    double complex *restored = buffer(job, task, RESTORED), *part = &restored[job->to->start[1]];
    for (int c = 0; c < components; c++) {
        fft_line_inverse(job->product->kernel->lines[1], buffer(job, task, FIRST_OUTPUT + c), restored);
        for (int64_t j = 0; j < rows; j++) column[j * components + c] = part[j];
    }
}

/* The map spreads one level over several, and its transpose sums them. Either has read all of a column's input
 * before it writes over it. */
static void convolve_columns(void *context, int task) {
    const pass *job = context;
    const convolution *product = job->product;
    const symbol *kernel = product->kernel;
    int64_t level_lines = product->target.count[1] * product->target.components;
    cleared(job, task);
    for (int64_t k = kernel->half[0] * task / job->tasks; k < kernel->half[0] * (task + 1) / job->tasks; k++) {
        double complex *column = &product->spectra[k * product->pitch];
        for (int level = 0; level < kernel->levels; level++) {
            if (level < job->from->levels) transform_column(job, task, &column[level * level_lines]);
            multiply(job, task, symbol_column(kernel, level, XX, k), job->transposed && level > 0);
            if (!job->transposed) restore_column(job, task, &column[level * level_lines]);
        }
        if (job->transposed) restore_column(job, task, column);
        /* A last line without a partner must not take in the rounding errors of an earlier call. */
        column[line_count(job->to)] = 0;
    }
}

static void run(pass *job, int threads) {
    job->tasks = threads < job->product->most_tasks ? threads : job->product->most_tasks;
    parallel_for(job->tasks, job->tasks, transform_rows, job);
    parallel_for(job->tasks, job->tasks, convolve_columns, job);
    parallel_for(job->tasks, job->tasks, restore_rows, job);
}

void convolution_apply(convolution *product, int threads, const double *source, double *target) {
    run(&(pass){product, &product->source, &product->target, source, target, 1, false}, threads);
}

void convolution_transpose(convolution *product, int threads, const double *target, double *source) {
    run(&(pass){product, &product->target, &product->source, target, source, 1, true}, threads);
}
