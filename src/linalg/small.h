/* Matrices of 2 x 2 or 3 x 3 numbers, stored by rows. */
#ifndef LINALG_SMALL_H
#define LINALG_SMALL_H

#include "linalg/simd.h"

#include <stdint.h>

/* Store the cofactors, det(a) a^-T, and return the determinant. */
INLINE double small_cofactors(int64_t d, const double *restrict a, double *restrict cofactors) {
    if (d == 2) {
        cofactors[0] = a[3], cofactors[1] = -a[2], cofactors[2] = -a[1], cofactors[3] = a[0];
        return a[0] * a[3] - a[1] * a[2];
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int p = (i + 1) % 3 * 3, q = (i + 2) % 3 * 3, r = (j + 1) % 3, s = (j + 2) % 3;
            cofactors[3 * i + j] = a[p + r] * a[q + s] - a[p + s] * a[q + r];
        }
    return a[0] * cofactors[0] + a[1] * cofactors[1] + a[2] * cofactors[2];
}

INLINE double small_determinant(int64_t d, const double *a) {
    double cofactors[9];
    return small_cofactors(d, a, cofactors);
}

#endif
