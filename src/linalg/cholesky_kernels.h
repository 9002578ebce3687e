/* Substitution with one supernode. */
#ifndef LINALG_CHOLESKY_KERNELS_H
#define LINALG_CHOLESKY_KERNELS_H

#include "linalg/cholesky_layout.h"

/* One pass over the factor serves 1, NARROW_BLOCK or WIDE_BLOCK right-hand sides. */
enum { NARROW_BLOCK = 4, WIDE_BLOCK = 8 };

typedef struct substitution {
    const double *values; /* of the factor */
    int width;
    bool cold; /* whether the factor is too large to stay in a cache */
    double *x; /* `width` numbers in each place */
} substitution;

/* Backward means with the transpose of the factor. `front` has room for `width` numbers in each of the supernode's
 * rows, and for four more. */
void substitute(const substitution *pass, bool backward, const supernode *node, double *front);

#endif
