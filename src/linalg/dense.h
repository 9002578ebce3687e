/* Small dense problems, through LAPACKE. */
#ifndef LINALG_DENSE_H
#define LINALG_DENSE_H

#include "base/pool.h"

/* Overwrite the diagonal of an upper bidiagonal matrix with its singular values, and store the first component of each
 * right singular vector. `above` has n - 1 values and is destroyed. */
tfm_status bidiagonal_spectrum(int n, double *diagonal, double *above, double *first);

/* Overwrite a symmetric positive semidefinite matrix with a generalized inverse. */
tfm_status symmetric_pseudoinverse(int n, double *matrix);

#endif
