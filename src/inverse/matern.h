/* Smoothing on a surface by powers of R = (1 - l^2 Laplacian)^-1, and the Matern field R^2 (white noise).
 * A lattice is filtered in Fourier space, and elements by sparse solves, which also serve a curved surface. */
#ifndef INVERSE_MATERN_H
#define INVERSE_MATERN_H

#include "model/surface.h"

typedef struct matern matern;

/* For vectors of `components` interleaved values, on up to `threads` threads. */
tfm_status matern_create(pool *owner, const surface *where, int components, int threads, matern **field);

/* Set the length l, before any of the calls below. */
tfm_status matern_set_length(matern *field, double length);

/* Each works in place on `count` vectors, stored one after another. */
tfm_status matern_smooth(matern *field, int power, int count, double *vectors); /* R^power */
tfm_status matern_covariance(matern *field, int count, double *vectors);        /* of the field with variance 1 */
tfm_status matern_colour(matern *field, double *white);                         /* a sample of that field */

#endif
