/* The parts of classic Fourier transform traction cytometry, which takes the data's grid for one period of the gel. */
#ifndef MODEL_PERIODIC_H
#define MODEL_PERIODIC_H

#include "base/field.h"
#include "model/green.h"

#include <math.h>

/* A gel seen in one plane. */
typedef struct periodic_plane {
    slab gel;
    lattice grid;
    double depth;
} periodic_plane;

static inline double wave_number(int64_t index, int64_t count, double step) {
    return 2 * M_PI * (double)index / ((double)count * step);
}

/* The Tikhonov weight that minimizes the generalized cross-validation score of a complete image. `interior` tells
 * whether that is a true minimum and not an end of the range. */
tfm_status periodic_cross_validate(const periodic_plane *plane, int components, const double *image, double *lambda,
                                   bool *interior);

/* Replace each NaN in an image by the harmonic interpolant of the other values. Each component has some. */
tfm_status periodic_fill(const lattice *grid, int components, double *image);

#endif
