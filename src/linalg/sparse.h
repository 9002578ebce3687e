/* Sparse matrices in compressed rows. */
#ifndef LINALG_SPARSE_H
#define LINALG_SPARSE_H

#include "base/pool.h"

typedef struct sparse {
    int64_t rows, columns;
    int64_t *start; /* row i is entries start[i] to start[i + 1] - 1 */
    int32_t *column;
    double *value;
} sparse;

/* Zeroed arrays with room for `entries`, for the caller to fill. */
tfm_status sparse_create(pool *owner, int64_t rows, int64_t columns, int64_t entries, sparse **matrix);

/* y = A x and y = A^T x, on each of 1 to 3 interleaved vectors. */
void sparse_apply(const sparse *matrix, int components, const double *x, double *y);
void sparse_apply_transposed(const sparse *matrix, int components, const double *x, double *y);

#endif
