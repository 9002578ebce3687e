/* Sparse Cholesky factors. CHOLMOD analyses the pattern, and the BLAS does the large products. */
#ifndef LINALG_CHOLESKY_H
#define LINALG_CHOLESKY_H

#include "linalg/symmetric.h"

typedef struct cholesky cholesky;
typedef struct cholesky_workspace cholesky_workspace;

/* Order and analyse the symmetric matrices with this graph and block. Each row of the graph lies at one of `points`
 * (`dimension` coordinates), from which the ordering is made. */
tfm_status cholesky_analyse(pool *owner, const sparse *graph, int block, int dimension, const double *points,
                            cholesky **factor);

/* A second factor with the same analysis, which must outlive it. */
tfm_status cholesky_share(pool *owner, const cholesky *analysed, cholesky **factor);

/* The entries of the triangular factor that a solve reads, each of them twice. */
int64_t cholesky_entries(const cholesky *factor);

/* Factor a matrix of the analysed pattern. TFM_ERROR_NUMERICAL means that it is not positive definite. The factor does
 * not depend on the number of threads. */
tfm_status cholesky_factor(cholesky *factor, const symmetric *matrix, int threads);

/* Threads that share a factor solve with a workspace each. It serves every factor of the same analysis. */
tfm_status cholesky_workspace_create(pool *owner, const cholesky *factor, cholesky_workspace **workspace);

/* Let large solves run on several threads, in place of one. The results do not depend on their number. */
void cholesky_workspace_set_threads(cholesky_workspace *workspace, int threads);

/* Overwrite `count` right-hand sides, stored one after another, with the solutions. */
tfm_status cholesky_solve(const cholesky *factor, cholesky_workspace *workspace, int count, double *vectors);

#endif
