/* Hooke's law: W = mu |e|^2 + lambda/2 (tr e)^2 in the small strain e = (F + F^T) / 2 - 1. */
#include "material/material.h"

#include <string.h>

int32_t hooke_law(const material *self, const double *deformation, double *energy, double *stress, double *tangent) {
    int d = self->dimension, size = d * d;
    double dilation = -d;
    for (int i = 0; i < d; i++) dilation += deformation[i * d + i];
    *energy = self->lambda / 2 * dilation * dilation;
    if (tangent) memset(tangent, 0, sizeof *tangent * (size_t)size * (size_t)size);
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++) {
            int ij = i * d + j, ji = j * d + i;
            double strain = (deformation[ij] + deformation[ji]) / 2 - (i == j);
            *energy += self->mu * strain * strain;
            if (stress) stress[ij] = 2 * self->mu * strain + (i == j) * self->lambda * dilation;
            if (!tangent) continue;
            tangent[ij * size + ij] += self->mu;
            tangent[ij * size + ji] += self->mu;
            tangent[(i * d + i) * size + j * d + j] += self->lambda;
        }
    return 0;
}
