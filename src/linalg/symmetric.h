/* Symmetric matrices of small square blocks, which store the lower triangle alone. */
#ifndef LINALG_SYMMETRIC_H
#define LINALG_SYMMETRIC_H

#include "linalg/sparse.h"

typedef struct symmetric {
    const sparse *graph; /* of the blocks: both triangles, with sorted rows */
    int block;           /* the side of one, from 1 to 3 */
    /* Entry k of the graph has block number slot[k], which an entry above the diagonal shares with its mirror image.
     * The numbers rise along the lower triangle. NULL, for blocks of side 1, gives each entry its own. */
    const int32_t *slot;
    int64_t stored; /* blocks */
    double *value;  /* each block by rows */
} symmetric;

/* A matrix of zeros that borrows its graph. */
tfm_status symmetric_create(pool *owner, const sparse *graph, int block, symmetric *matrix);

/* y = A x, for a matrix from symmetric_create. */
void symmetric_apply(const symmetric *matrix, const double *x, double *y);

#endif
