/* Exponential strain stiffening, after Fung, for collagen and fibrin:
 * W = mu/(2 b) (exp(b Q) - 1) + lambda/4 (J^2 - 1 - 2 ln J), with Q = I - d - 2 ln J.
 * Q is of second order in the strain, so mu and lambda are the moduli at rest. A simple shear g meets the stress
 * mu g exp(b g^2). */
#include "material/isotropic.h"

#include <math.h>

static potential fung(const material *self, double excess, double j) {
    double b = self->parameter, lambda = self->lambda, log_j = log(j);
    double growth = expm1(b * (excess - 2 * log_j)), mu = self->mu * (1 + growth);
    return (potential){.w = self->mu / (2 * b) * growth + lambda / 4 * (j * j - 1 - 2 * log_j),
                       .w_i = mu / 2,
                       .w_j = lambda / 2 * (j - 1 / j) - mu / j,
                       .w_ii = b * mu / 2,
                       .w_ij = -b * mu / j,
                       .w_jj = lambda / 2 + (lambda / 2 + mu * (1 + 2 * b)) / (j * j)};
}

int32_t fung_law(const material *self, const double *deformation, double *energy, double *stress, double *tangent) {
    return isotropic_law(fung, self, deformation, energy, stress, tangent);
}
