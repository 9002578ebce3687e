/* The chain rule for a law that is written in the invariants I = |F|^2 and J = det F. */
#ifndef MATERIAL_ISOTROPIC_H
#define MATERIAL_ISOTROPIC_H

#include "material/material.h"

/* W and its partial derivatives. */
typedef struct potential {
    double w, w_i, w_j, w_ii, w_ij, w_jj;
} potential;

/* `excess` is I minus the dimension, which is zero at rest. */
typedef potential potential_function(const material *self, double excess, double j);

/* A material_law, given its potential. */
int32_t isotropic_law(potential_function *function, const material *self, const double *deformation, double *energy,
                      double *stress, double *tangent);

#endif
