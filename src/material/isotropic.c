#include "material/isotropic.h"

#include "linalg/small.h"

/* With C = cof F: dI/dF = 2 F, dJ/dF = C, and dC_ij/dF_kl = (C_ij C_kl - C_il C_kj) / J. */
INLINE void differentiate(int d, potential_function *function, const material *self, const double *restrict f,
                          double *energy, double *restrict stress, double *restrict tangent) {
    double c[9], excess = -d, j = small_cofactors(d, f, c);
    int size = d * d;
    for (int m = 0; m < size; m++) excess += f[m] * f[m];
    potential p = function(self, excess, j);
    *energy = p.w;
    for (int m = 0; stress && m < size; m++) stress[m] = 2 * p.w_i * f[m] + p.w_j * c[m];
    if (!tangent) return;
    double pressure = p.w_j / j;
    UNROLL
    for (int m = 0; m < size; m++) {
        double along_f = 4 * p.w_ii * f[m] + 2 * p.w_ij * c[m];
        double along_c = 2 * p.w_ij * f[m] + (p.w_jj + pressure) * c[m];
        UNROLL
        for (int n = 0; n < size; n++)
            tangent[m * size + n] =
                along_f * f[n] + along_c * c[n] - pressure * c[m / d * d + n % d] * c[n / d * d + m % d];
        tangent[m * size + m] += 2 * p.w_i;
    }
}

int32_t isotropic_law(potential_function *function, const material *self, const double *deformation, double *energy,
                      double *stress, double *tangent) {
    if (self->dimension == 2) differentiate(2, function, self, deformation, energy, stress, tangent);
    else differentiate(3, function, self, deformation, energy, stress, tangent);
    return 0;
}
