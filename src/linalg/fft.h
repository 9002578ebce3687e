/* Real two-dimensional Fourier transforms, through FFTW. */
#ifndef LINALG_FFT_H
#define LINALG_FFT_H

#include "base/pool.h"

#include <complex.h>

typedef struct fft fft;

/* The smallest size from n upwards that transforms quickly. */
int64_t fft_good_size(int64_t n);

/* Plan for ny rows of nx reals, whose spectrum has ny rows of nx / 2 + 1. Threads may share a plan. */
tfm_status fft_create(pool *owner, int64_t nx, int64_t ny, fft **plan);

/* Both arrays come from pool_alloc. Neither transform is normalized, and the inverse destroys its input. */
void fft_forward(const fft *plan, double *real, double complex *spectrum);
void fft_inverse(const fft *plan, double complex *spectrum, double *real);

#endif
