/* The polyconvex law of Sarnighausen et al.:
 * W = mu/2 (I - d) + lambda/4 (J^2 - 1) - (mu + lambda/2) ln J */
#include "material/isotropic.h"

#include <math.h>

static potential hyperelastic(const material *self, double excess, double j) {
    double mu = self->mu, lambda = self->lambda, barrier = mu + lambda / 2;
    return (potential){.w = mu / 2 * excess + lambda / 4 * (j * j - 1) - barrier * log(j),
                       .w_i = mu / 2,
                       .w_j = lambda / 2 * (j - 1 / j) - mu / j,
                       .w_jj = lambda / 2 + barrier / (j * j)};
}

int32_t hyperelastic_law(const material *self, const double *deformation, double *energy, double *stress,
                         double *tangent) {
    return isotropic_law(hyperelastic, self, deformation, energy, stress, tangent);
}
