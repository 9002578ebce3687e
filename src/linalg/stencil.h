/* A sparse matrix in which most rows repeat the row before, one column further on, as those of a filter on a grid do.
 * A run of such rows is stored once, and its products are vectorized. */
#ifndef LINALG_STENCIL_H
#define LINALG_STENCIL_H

#include "linalg/sparse.h"

typedef struct stencil stencil;

/* It keeps nothing of `matrix`. */
tfm_status stencil_create(pool *owner, const sparse *matrix, const stencil **result);

/* y = A x and y = A^T x, on each of `components` interleaved vectors. */
void stencil_apply(const stencil *matrix, int components, const double *x, double *y);
void stencil_apply_transposed(const stencil *matrix, int components, const double *x, double *y);

#endif
