/* Substitution with one supernode. */
#ifndef LINALG_CHOLESKY_KERNELS_H
#define LINALG_CHOLESKY_KERNELS_H

#include "linalg/cholesky_layout.h"

/* The right-hand sides that one pass over the factor serves in a block solve. */
enum { BLOCK_WIDTH = 8 };

/* `block` is the supernode's values and `x` the whole vector, with 1 or BLOCK_WIDTH numbers in each place. `front`
 * has room for as many in each of the supernode's rows. */
typedef void substitution(const supernode *node, const double *block, double *x, double *front);

/* With L and with its transpose. */
substitution forward_single, backward_single, forward_block, backward_block;

#endif
