/* A material law of your own: write it, check its derivatives, and load a sheet that is made of it. */
#include <stdio.h>
#include <tfm/tfm.h>

/* Saint Venant and Kirchhoff's law: W = mu |E|^2 + lambda/2 (tr E)^2 with E = (F^T F - 1) / 2, and P = F S. */
static int32_t kirchhoff(void *user, int32_t d, double mu, double lambda, const double *f, double *energy,
                         double *stress, double *tangent) {
    (void)user;
    double e[3][3] = {{0}}, s[3][3] = {{0}}, b[3][3] = {{0}}, trace = 0; /* b = F F^T */
    for (int i = 0; i < d; i++) {
        e[i][i] = -0.5;
        for (int j = 0; j < d; j++)
            for (int k = 0; k < d; k++)
                e[i][j] += f[k * d + i] * f[k * d + j] / 2, b[i][j] += f[i * d + k] * f[j * d + k];
        trace += e[i][i];
    }
    *energy = 0;
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++) {
            s[i][j] = 2 * mu * e[i][j] + (i == j) * lambda * trace;
            *energy += s[i][j] * e[i][j] / 2;
        }
    for (int m = 0; m < d * d; m++) {
        int i = m / d, j = m % d;
        if (stress) stress[m] = 0;
        for (int k = 0; stress && k < d; k++) stress[m] += f[i * d + k] * s[k][j];
        for (int n = 0; tangent && n < d * d; n++) {
            int k = n / d, l = n % d;
            tangent[m * d * d + n] =
                (i == k) * s[l][j] + lambda * f[m] * f[n] + mu * (f[i * d + l] * f[k * d + j] + (j == l) * b[i][k]);
        }
    }
    return 0;
}

int main(void) {
    const char *const settings[][2] = {{"model", "2d"},     {"young", "10kPa"},      {"poisson", "0.3"},
                                       {"thickness", "1"},  {"domain", "-2,2,-2,2"}, {"mesh-size", "0.125"},
                                       {"strength", "5kPa"}};
    tfm_options *gel = NULL;
    tfm_result *result = NULL;
    double stress_error = 0, tangent_error = 0, strain = 0;
    int failed = tfm_options_create(&gel);
    for (size_t i = 0; !failed && i < sizeof settings / sizeof *settings; i++)
        failed = tfm_options_set(gel, settings[i][0], settings[i][1]);
    failed = failed || tfm_options_set_material(gel, kirchhoff, NULL) ||
             tfm_material_check(gel, 2, &stress_error, &tangent_error) || tfm_simulate(gel, "ring", &result) ||
             tfm_result_number(result, "peak_strain", &strain);
    if (failed) puts(tfm_last_error());
    else
        printf("errors of the stress %.1e and of the tangent %.1e; peak strain %.3f\n", stress_error, tangent_error,
               strain);
    tfm_result_destroy(result);
    tfm_options_destroy(gel);
    return failed;
}
