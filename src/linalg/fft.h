/* Fourier transforms of real images and of complex lines, through FFTW. */
#ifndef LINALG_FFT_H
#define LINALG_FFT_H

#include "base/pool.h"

#include <complex.h>

/* glibc defines this for gcc alone. */
#ifndef CMPLX
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

typedef struct fft fft;

/* The smallest even size from n upwards that transforms quickly. */
int64_t fft_good_size(int64_t n);

/* Plan for ny rows of nx reals, whose spectrum has ny rows of nx / 2 + 1. Threads may share a plan. */
tfm_status fft_create(pool *owner, int64_t nx, int64_t ny, fft **plan);

/* Both arrays come from pool_alloc. Neither transform is normalized, and the inverse destroys its input. */
void fft_forward(const fft *plan, double *real, double complex *spectrum);
void fft_inverse(const fft *plan, double complex *spectrum, double *real);

/* Plan for one line of n complex numbers. */
tfm_status fft_line_create(pool *owner, int64_t n, fft **plan);

/* The sums of in[j] exp(-+2 pi i j k / n). The arrays are separate, each starts a multiple of four elements into
 * memory from pool_alloc, and `in` is kept. */
void fft_line_forward(const fft *plan, double complex *in, double complex *out);
void fft_line_inverse(const fft *plan, double complex *in, double complex *out);

#endif
