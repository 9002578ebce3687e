/* Triangular solves with CHOLMOD's factor. Unlike its own, they never allocate, and they use threads. */
#include "linalg/cholesky_kernels.h"

#include "base/machine.h"
#include "linalg/vector.h"

enum { MOST_SOLVE_THREADS = 16 };

struct cholesky_workspace {
    int threads;
    double *x;      /* the right-hand sides in the factor's order, interleaved */
    double *fronts; /* one for each thread */
};

/* One stage of a pass over the factor. */
typedef struct stage_work {
    const cholesky_layout *layout;
    const substitution *pass;
    double *fronts;
    atomic_int next; /* the first branch that no thread has taken */
    int end;
} stage_work;

static int64_t front_size(const cholesky_layout *layout) {
    return (int64_t)layout->most_rows * WIDE_BLOCK;
}

tfm_status cholesky_workspace_create(pool *owner, const cholesky *factor, cholesky_workspace **workspace) {
    cholesky_workspace *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    TRY(ALLOC(owner, fresh->x, factor->layout->places * WIDE_BLOCK));
    TRY(ALLOC(owner, fresh->fronts, front_size(factor->layout) * MOST_SOLVE_THREADS));
    fresh->threads = 1;
    *workspace = fresh;
    return TFM_OK;
}

void cholesky_workspace_set_threads(cholesky_workspace *workspace, int threads) {
    workspace->threads = threads < MOST_SOLVE_THREADS ? threads : MOST_SOLVE_THREADS;
}

static void solve_branch(const stage_work *work, const branch *part, double *front) {
    const substitution *pass = work->pass;
    int64_t width = pass->width;
    double *outer = pass->x + part->first_place * width;
    for (int64_t i = 0; i < part->outer_count; i++)
        for (int64_t k = 0; k < width; k++)
            outer[i * width + k] = pass->backward ? pass->x[part->outer_rows[i] * width + k] : 0;
    for (int32_t m = 0; m < part->count; m++)
        substitute(pass, &work->layout->supernodes[part->members[pass->backward ? part->count - 1 - m : m]], front);
}

static void take_branches(void *context, int thread) {
    stage_work *work = context;
    for (int b = atomic_fetch_add(&work->next, 1); b < work->end; b = atomic_fetch_add(&work->next, 1))
        solve_branch(work, &work->layout->branches[b], work->fronts + thread * front_size(work->layout));
}

static void run_stage(const cholesky_layout *layout, cholesky_workspace *workspace, const substitution *pass,
                      int stage) {
    int begin = layout->stage_start[stage], end = layout->stage_start[stage + 1];
    int threads = layout->stage_count == 1 ? 1 : end - begin < workspace->threads ? end - begin : workspace->threads;
    stage_work work = {layout, pass, workspace->fronts, begin, end};
    parallel_for(threads, threads, take_branches, &work);
    int64_t width = pass->width;
    for (int b = begin; b < end && !pass->backward; b++) {
        const branch *part = &layout->branches[b];
        const double *outer = pass->x + part->first_place * width;
        for (int64_t i = 0; i < part->outer_count; i++)
            for (int64_t k = 0; k < width; k++) pass->x[part->outer_rows[i] * width + k] += outer[i * width + k];
    }
}

static void solve_together(const cholesky *factor, cholesky_workspace *workspace, int count, double *vectors) {
    const cholesky_layout *layout = factor->layout;
    int64_t n = layout->size, width = count == 1 ? 1 : count <= NARROW_BLOCK ? NARROW_BLOCK : WIDE_BLOCK;
    double *x = workspace->x;
    substitution pass = {factor->values, (int)width, false, x};
    if (count < width) vector_zero(n * width, x);
    for (int64_t k = 0; k < count; k++)
        for (int64_t i = 0; i < n; i++) x[i * width + k] = vectors[k * n + layout->order[i]];
    for (int stage = 0; stage < layout->stage_count; stage++) run_stage(layout, workspace, &pass, stage);
    pass.backward = true;
    for (int stage = layout->stage_count - 1; stage >= 0; stage--) run_stage(layout, workspace, &pass, stage);
    for (int64_t k = 0; k < count; k++)
        for (int64_t i = 0; i < n; i++) vectors[k * n + layout->order[i]] = x[i * width + k];
}

tfm_status cholesky_solve(const cholesky *factor, cholesky_workspace *workspace, int count, double *vectors) {
    for (int done = 0; done < count; done += WIDE_BLOCK)
        solve_together(factor, workspace, count - done < WIDE_BLOCK ? count - done : WIDE_BLOCK,
                       vectors + done * factor->layout->size);
    return TFM_OK;
}
