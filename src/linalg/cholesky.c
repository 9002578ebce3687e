/* Analysis and factorization. This is the only file that sees CHOLMOD. */
#include "linalg/cholesky_layout.h"

#include "base/machine.h"
#include "linalg/ordering.h"

#include <cholmod.h>
#include <dlfcn.h>
#include <math.h>
#include <string.h>

_Static_assert(sizeof(SuiteSparse_long) == sizeof(int64_t), "CHOLMOD's long integers must have 64 bits");

/* Below this many operations for each supernode, our own factorization is faster than CHOLMOD's. */
static const double light_operations = 5e5;

/* CHOLMOD's settings and workspace, and an analysis made with them. */
typedef struct session {
    cholmod_common common;
    cholmod_factor *symbolic;
} session;

static void session_end(void *object) {
    session *self = object;
    cholmod_l_free_factor(&self->symbolic, &self->common);
    cholmod_l_finish(&self->common);
}

static tfm_status session_begin(pool *owner, session **result) {
    session *self = NULL;
    TRY(ALLOC(owner, self, 1));
    cholmod_l_start(&self->common);
    self->common.print = 0;
    self->common.useGPU = 0;
    self->common.quick_return_if_not_posdef = 1;
#if CHOLMOD_MAIN_VERSION >= 4
    self->common.nthreads_max = 1;
#endif
    *result = self;
    return pool_adopt(owner, self, session_end);
}

static tfm_status session_failure(const session *self) {
    if (self->common.status == CHOLMOD_OUT_OF_MEMORY || self->common.status == CHOLMOD_TOO_LARGE)
        return FAIL(TFM_ERROR_MEMORY, "out of memory in the sparse factorization; use a larger mesh-size");
    return FAIL(TFM_ERROR_NUMERICAL, "CHOLMOD failed with status %d", self->common.status);
}

/* The lower triangle, in CHOLMOD's form, of the matrix whose row i is row order[i] of ours; NULL keeps our order. */
static tfm_status lower_triangle(pool *owner, const sparse *matrix, const int32_t *order, bool with_values,
                                 cholmod_sparse *lower) {
    int64_t n = matrix->rows, room = (matrix->start[n] + n) / 2 + 1, used = 0, *start = NULL, *row = NULL;
    int32_t *inverse = NULL;
    double *value = NULL;
    TRY(ALLOC(owner, start, n + 1));
    TRY(ALLOC(owner, row, room));
    TRY(ALLOC(owner, inverse, n));
    if (with_values) TRY(ALLOC(owner, value, room));
    for (int32_t i = 0; i < n; i++) inverse[order ? order[i] : i] = i;
    for (int64_t j = 0; j < n; j++) {
        int64_t source = order ? order[j] : j;
        for (int64_t k = matrix->start[source]; k < matrix->start[source + 1]; k++) {
            if (used == room) return FAIL(TFM_ERROR_ARGUMENT, "the matrix to be factored is not symmetric");
            row[used] = inverse[matrix->column[k]];
            if (with_values) value[used] = matrix->value[k];
            used += row[used] >= j;
        }
        start[j + 1] = used;
    }
    *lower = (cholmod_sparse){.nrow = (size_t)n,
                              .ncol = (size_t)n,
                              .nzmax = (size_t)room,
                              .p = start,
                              .i = row,
                              .x = value,
                              .stype = -1,
                              .itype = CHOLMOD_LONG,
                              .dtype = CHOLMOD_DOUBLE,
                              .xtype = with_values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                              .sorted = !order,
                              .packed = 1};
    return TFM_OK;
}

/* The graph of the groups of unknowns, which is block^2 times smaller than the matrix. It has no values. */
static tfm_status group_graph(pool *owner, const sparse *pattern, int block, sparse *graph) {
    int64_t count = pattern->rows / block, room = 0, used = 0;
    *graph = (sparse){.rows = count, .columns = count};
    for (int64_t i = 0; i < count; i++) room += pattern->start[i * block + 1] - pattern->start[i * block];
    TRY(ALLOC(owner, graph->start, count + 1));
    TRY(ALLOC(owner, graph->column, room));
    for (int64_t i = 0; i < count; i++) {
        for (int64_t k = pattern->start[i * block]; k < pattern->start[i * block + 1]; k++)
            if (pattern->column[k] % block == 0) graph->column[used++] = pattern->column[k] / block;
        graph->start[i + 1] = used;
    }
    return TFM_OK;
}

/* Order by nested dissection with minimum degree inside its pieces, or by minimum degree alone if that fills less. */
static tfm_status analyse_groups(session *run, const sparse *pattern, int block, int dimension, const double *points) {
    SCRATCH(scratch);
    sparse graph;
    cholmod_sparse lower;
    int64_t *height = NULL, *dissected = NULL;
    TRY(group_graph(&scratch, pattern, block, &graph));
    TRY(lower_triangle(&scratch, &graph, NULL, false, &lower));
    TRY(ALLOC(&scratch, height, graph.rows));
    TRY(ALLOC(&scratch, dissected, graph.rows));
    TRY(ordering_dissect(&graph, dimension, points, height));
    if (!cholmod_l_camd(&lower, NULL, 0, (void *)height, (void *)dissected, &run->common)) return session_failure(run);
    /* Naming the methods keeps METIS out, which swaps signal handlers and reseeds rand. */
    run->common.nmethods = 2;
    run->common.method[0].ordering = CHOLMOD_GIVEN;
    run->common.method[1].ordering = CHOLMOD_AMD;
    /* Always supernodal: the simplicial form, which small matrices would get, lets an indefinite matrix pass. */
    run->common.supernodal = CHOLMOD_SUPERNODAL;
    for (int k = 0; k < COUNT_OF(run->common.nrelax); k++) run->common.nrelax[k] /= (size_t)block;
    run->symbolic = cholmod_l_analyze_p(&lower, (void *)dissected, NULL, 0, &run->common);
    return run->symbolic ? TFM_OK : session_failure(run);
}

/* Replace an array of `count` numbers with one that has `copies` in place of each: factor x, factor x + 1, ... */
static tfm_status expand(pool *owner, size_t count, int64_t factor, int64_t copies, void **array) {
    const int64_t *original = *array;
    int64_t *expanded = NULL;
    TRY(ALLOC(owner, expanded, (int64_t)count * copies));
    for (int64_t i = 0; i < (int64_t)count; i++)
        for (int64_t k = 0; k < copies; k++) expanded[i * copies + k] = original[i] * factor + k;
    *array = expanded;
    return TFM_OK;
}

/* The analysis of the unknowns is that of their groups, with each entry blown up to a block. */
static tfm_status blow_up(pool *owner, const cholmod_factor *groups, int64_t block, cholmod_factor *whole) {
    size_t side = (size_t)block, bounds = groups->nsuper + 1;
    *whole = *groups;
    whole->ColCount = NULL;
    whole->minor = whole->n *= side;
    whole->ssize *= side;
    whole->maxesize *= side;
    whole->xsize *= side * side;
    whole->maxcsize *= side * side;
    TRY(expand(owner, groups->n, block, block, &whole->Perm));
    TRY(expand(owner, groups->ssize, block, block, &whole->s));
    TRY(expand(owner, bounds, block, 1, &whole->super));
    TRY(expand(owner, bounds, block, 1, &whole->pi));
    return expand(owner, bounds, block * block, 1, &whole->px);
}

static tfm_status read_layout(pool *owner, const cholmod_factor *symbolic, cholesky_layout *layout) {
    const int64_t *order = symbolic->Perm, *first = symbolic->super, *row_start = symbolic->pi, *rows = symbolic->s;
    const int64_t *value_start = symbolic->px;
    int32_t *below = NULL;
    layout->size = (int64_t)symbolic->n;
    layout->supernode_count = (int32_t)symbolic->nsuper;
    TRY(ALLOC(owner, layout->order, layout->size));
    TRY(ALLOC(owner, layout->supernodes, layout->supernode_count));
    TRY(ALLOC(owner, below, row_start[layout->supernode_count] - layout->size));
    TRY(ALLOC(owner, layout->row_of, layout->size));
    TRY(ALLOC(owner, layout->holder, layout->size));
    for (int32_t i = 0; i < layout->size; i++) layout->order[i] = (int32_t)order[i], layout->row_of[order[i]] = i;
    for (int32_t s = 0; s < layout->supernode_count; s++) {
        int64_t columns = first[s + 1] - first[s], height = row_start[s + 1] - row_start[s];
        layout->supernodes[s] = (supernode){(int32_t)first[s], (int32_t)columns,    (int32_t)height,
                                            value_start[s],    rows + row_start[s], below};
        for (int64_t i = columns; i < height; i++) *below++ = (int32_t)rows[row_start[s] + i];
        for (int64_t j = 0; j < columns; j++) {
            layout->holder[first[s] + j] = s;
            layout->entries += height - j;
            layout->operations += (double)((height - j) * (height - j));
        }
        if (height > layout->most_rows) layout->most_rows = (int32_t)height;
    }
    return cholesky_schedule(owner, layout);
}

static tfm_status create(pool *owner, const cholesky_layout *layout, const cholmod_factor *symbolic,
                         cholesky **factor) {
    cholesky *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    TRY(ALLOC(owner, fresh->values, (int64_t)symbolic->xsize + FACTOR_PADDING));
    fresh->layout = layout;
    fresh->symbolic = symbolic;
    *factor = fresh;
    return TFM_OK;
}

static tfm_status require_room(const cholmod_factor *symbolic, int factors, double further_bytes) {
    double numbers = factors * (double)symbolic->xsize + (double)symbolic->maxcsize + 2 * (double)symbolic->ssize;
    return memory_require(8 * numbers + further_bytes, "the sparse factorization", "use a larger mesh-size");
}

tfm_status cholesky_analyse(pool *owner, const sparse *pattern, int block, int dimension, const double *points,
                            cholesky **factor) {
    SCRATCH(scratch);
    session *run = NULL;
    cholmod_factor *symbolic = NULL;
    cholesky_layout *layout = NULL;
    TRY(ALLOC(owner, symbolic, 1));
    TRY(ALLOC(owner, layout, 1));
    TRY(session_begin(&scratch, &run));
    TRY(analyse_groups(run, pattern, block, dimension, points));
    TRY(blow_up(owner, run->symbolic, block, symbolic));
    TRY(require_room(symbolic, 1, 20 * (double)pattern->start[pattern->rows])); /* the matrix and its triangle */
    TRY(read_layout(owner, symbolic, layout));
    return create(owner, layout, symbolic, factor);
}

tfm_status cholesky_share(pool *owner, const cholesky *analysed, cholesky **factor) {
    TRY(require_room(analysed->symbolic, 2, 0));
    return create(owner, analysed->layout, analysed->symbolic, factor);
}

int64_t cholesky_entries(const cholesky *factor) {
    return factor->layout->entries;
}

/* CHOLMOD 3 runs its copying loops on four OpenMP threads, which spin against those of OpenBLAS. Allowing no active
 * parallel region for the length of the call stops that. An OpenBLAS that itself runs on OpenMP has no rival, and
 * needs its regions. */
static void factor_without_openmp(cholmod_sparse *lower, cholmod_factor *numeric, cholmod_common *common) {
    enum { OPENBLAS_ON_OPENMP = 2 };
    int (*get_levels)(void) = NULL, (*blas_threading)(void) = NULL;
    void (*set_levels)(int) = NULL;
    *(void **)&get_levels = dlsym(RTLD_DEFAULT, "omp_get_max_active_levels");
    *(void **)&set_levels = dlsym(RTLD_DEFAULT, "omp_set_max_active_levels");
    *(void **)&blas_threading = dlsym(RTLD_DEFAULT, "openblas_get_parallel");
    bool rivals = get_levels && set_levels && blas_threading && blas_threading() != OPENBLAS_ON_OPENMP;
    int levels = rivals ? get_levels() : 0;
    if (levels > 0) set_levels(0);
    double shift[2] = {0};
    cholmod_l_super_numeric(lower, NULL, shift, numeric, common);
    if (levels > 0) set_levels(levels);
}

/* OpenBLAS does not stop at a pivot that is NaN. */
static bool pivots_are_finite(const cholesky *factor) {
    for (int32_t s = 0; s < factor->layout->supernode_count; s++) {
        const supernode *node = &factor->layout->supernodes[s];
        for (int64_t j = 0; j < node->columns; j++)
            if (!isfinite(factor->values[node->values + j * node->rows + j])) return false;
    }
    return true;
}

static tfm_status factor_heavy(cholesky *factor, const sparse *matrix, bool *definite) {
    SCRATCH(scratch);
    cholmod_sparse lower;
    session *run = NULL;
    TRY(lower_triangle(&scratch, matrix, factor->layout->order, true, &lower));
    TRY(session_begin(&scratch, &run));
    cholmod_factor numeric = *factor->symbolic; /* the shared pattern, with this factor's values */
    numeric.x = factor->values;
    numeric.xtype = CHOLMOD_REAL;
    factor_without_openmp(&lower, &numeric, &run->common);
    if (run->common.status < CHOLMOD_OK) return session_failure(run);
    *definite = run->common.status != CHOLMOD_NOT_POSDEF;
    return TFM_OK;
}

tfm_status cholesky_factor(cholesky *factor, const sparse *matrix) {
    bool definite = false, light = factor->layout->operations < light_operations * factor->layout->supernode_count;
    TRY(light ? cholesky_factor_light(factor, matrix, &definite) : factor_heavy(factor, matrix, &definite));
    if (!definite || !pivots_are_finite(factor))
        return FAIL(TFM_ERROR_NUMERICAL, "a matrix of %lld unknowns is not positive definite", (long long)matrix->rows);
    return TFM_OK;
}
