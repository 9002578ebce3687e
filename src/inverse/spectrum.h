/* The Tikhonov solution for every weight at once.
 * The step lengths of CGNE are a Golub-Kahan bidiagonalization. Its singular values and the first components of its
 * singular vectors are a Gauss quadrature for how the data spread over the spectrum of A C A^T Q. */
#ifndef INVERSE_SPECTRUM_H
#define INVERSE_SPECTRUM_H

#include "inverse/cg.h"

typedef struct spectrum {
    int count;
    double first_gradient;
    double *diagonal, *above; /* of the bidiagonal matrix */
    double *nodes, *energies; /* the eigenvalues, and the squared norm of the data's part at each */
} spectrum;

tfm_status spectrum_create(pool *owner, int most_steps, spectrum *lines);

/* Note the step that a system without a weight has just taken. */
void spectrum_extend(spectrum *lines, const cg_system *system);

/* Make the quadrature from the steps so far. */
tfm_status spectrum_resolve(spectrum *lines);

/* Sums of the energies times functions of the filter factors f = node / (node + weight). For white noise as the data,
 * `explained` estimates the degrees of freedom of the fit, and `complexity` log det(I + A C A^T Q / weight). */
typedef struct spectral_sums {
    double explained;  /* f: the squared norm of the data less the minimum of the objective */
    double penalty;    /* f (1 - f): the penalty's part of that minimum */
    double complexity; /* -log(1 - f) */
} spectral_sums;
spectral_sums spectrum_sums(const spectrum *lines, double weight);

#endif
