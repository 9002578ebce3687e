/* Triangular solves with CHOLMOD's factor. Unlike its own, they never allocate, and they use threads. */
#include "linalg/cholesky_kernels.h"

#include "base/machine.h"

enum { MOST_SOLVE_THREADS = 16 };

struct cholesky_workspace {
    int threads;
    double *x;      /* the right-hand sides in the factor's order, interleaved */
    double *fronts; /* one for each thread */
};

/* One stage of a pass over the factor. */
typedef struct pass {
    const cholesky *factor;
    cholesky_workspace *workspace;
    int64_t width;
    bool backward;
    atomic_int next; /* the first branch that no thread has taken */
    int end;
} pass;

static int64_t front_size(const cholesky_layout *layout) {
    return (int64_t)layout->most_rows * BLOCK_WIDTH;
}

tfm_status cholesky_workspace_create(pool *owner, const cholesky *factor, cholesky_workspace **workspace) {
    cholesky_workspace *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    TRY(ALLOC(owner, fresh->x, factor->layout->places * BLOCK_WIDTH));
    TRY(ALLOC(owner, fresh->fronts, front_size(factor->layout) * MOST_SOLVE_THREADS));
    fresh->threads = 1;
    *workspace = fresh;
    return TFM_OK;
}

void cholesky_workspace_set_threads(cholesky_workspace *workspace, int threads) {
    workspace->threads = threads < MOST_SOLVE_THREADS ? threads : MOST_SOLVE_THREADS;
}

static void solve_branch(const pass *work, const branch *part, double *front) {
    int64_t width = work->width;
    double *x = work->workspace->x, *outer = x + part->first_place * width;
    substitution *kernel = work->backward ? (width == 1 ? backward_single : backward_block)
                                          : (width == 1 ? forward_single : forward_block);
    for (int64_t i = 0; i < part->outer_count; i++)
        for (int64_t k = 0; k < width; k++)
            outer[i * width + k] = work->backward ? x[part->outer_rows[i] * width + k] : 0;
    for (int32_t m = 0; m < part->count; m++) {
        const supernode *node =
            &work->factor->layout->supernodes[part->members[work->backward ? part->count - 1 - m : m]];
        kernel(node, work->factor->values + node->values, x, front);
    }
}

static void take_branches(void *context, int thread) {
    pass *work = context;
    const cholesky_layout *layout = work->factor->layout;
    for (int b = atomic_fetch_add(&work->next, 1); b < work->end; b = atomic_fetch_add(&work->next, 1))
        solve_branch(work, &layout->branches[b], work->workspace->fronts + thread * front_size(layout));
}

static void run_stage(const cholesky *factor, cholesky_workspace *workspace, int64_t width, bool backward, int stage) {
    const cholesky_layout *layout = factor->layout;
    int begin = layout->stage_start[stage], end = layout->stage_start[stage + 1];
    int threads = layout->stage_count == 1 ? 1 : end - begin < workspace->threads ? end - begin : workspace->threads;
    pass work = {factor, workspace, width, backward, begin, end};
    parallel_for(threads, threads, take_branches, &work);
    for (int b = begin; b < end && !backward; b++) {
        const branch *part = &layout->branches[b];
        const double *outer = workspace->x + part->first_place * width;
        for (int64_t i = 0; i < part->outer_count; i++)
            for (int64_t k = 0; k < width; k++) workspace->x[part->outer_rows[i] * width + k] += outer[i * width + k];
    }
}

static void solve_together(const cholesky *factor, cholesky_workspace *workspace, int count, double *vectors) {
    const cholesky_layout *layout = factor->layout;
    int64_t n = layout->size, width = count == 1 ? 1 : BLOCK_WIDTH;
    double *x = workspace->x;
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = 0; k < width; k++) x[i * width + k] = k < count ? vectors[k * n + layout->order[i]] : 0;
    for (int stage = 0; stage < layout->stage_count; stage++) run_stage(factor, workspace, width, false, stage);
    for (int stage = layout->stage_count - 1; stage >= 0; stage--) run_stage(factor, workspace, width, true, stage);
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = 0; k < count; k++) vectors[k * n + layout->order[i]] = x[i * width + k];
}

tfm_status cholesky_solve(const cholesky *factor, cholesky_workspace *workspace, int count, double *vectors) {
    for (int done = 0; done < count; done += BLOCK_WIDTH)
        solve_together(factor, workspace, count - done < BLOCK_WIDTH ? count - done : BLOCK_WIDTH,
                       vectors + done * factor->layout->size);
    return TFM_OK;
}
