/* The compressible neo-Hookean law: W = mu/2 (I - d) - mu ln J + lambda/2 (ln J)^2 */
#include "material/isotropic.h"

#include <math.h>

static potential neo_hookean(const material *self, double excess, double j) {
    double mu = self->mu, lambda = self->lambda, log_j = log(j), pressure = lambda * log_j - mu;
    return (potential){.w = mu / 2 * excess - mu * log_j + lambda / 2 * log_j * log_j,
                       .w_i = mu / 2,
                       .w_j = pressure / j,
                       .w_jj = (lambda - pressure) / (j * j)};
}

int32_t neo_hookean_law(const material *self, const double *deformation, double *energy, double *stress,
                        double *tangent) {
    return isotropic_law(neo_hookean, self, deformation, energy, stress, tangent);
}
