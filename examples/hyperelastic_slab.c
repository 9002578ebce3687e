/* A strong load on a hyperelastic slab, recovered as if the gel were linear, and with the right law. */
#include <math.h>
#include <stdio.h>
#include <tfm/tfm.h>

enum { SIDE = 24, VALUES = 3 * SIDE * SIDE };

static tfm_status traction_of(const tfm_result *result, double values[VALUES]) {
    tfm_field *traction = NULL;
    tfm_status status = tfm_result_field(result, "traction", &traction);
    if (status == TFM_OK) status = tfm_field_values(traction, values, VALUES);
    tfm_field_destroy(traction);
    return status;
}

static int recover(tfm_options *gel, const char *material, const tfm_field *measured, const double truth[VALUES]) {
    double found[VALUES], error = 0, size = 0;
    tfm_result *result = NULL;
    int failed = tfm_options_set(gel, "material", material) || tfm_reconstruct(gel, measured, &result) ||
                 traction_of(result, found);
    for (int i = 0; !failed && i < VALUES; i++) error = hypot(error, found[i] - truth[i]), size = hypot(size, truth[i]);
    if (!failed) printf("%-12s  the traction is %.1f %% off\n", material, 100 * error / size);
    tfm_result_destroy(result);
    return failed;
}

int main(void) {
    tfm_options *gel = NULL;
    tfm_result *experiment = NULL;
    tfm_field *measured = NULL;
    double truth[VALUES];
    int failed = tfm_options_create(&gel) || tfm_options_set(gel, "material", "hyperelastic") ||
                 tfm_options_set(gel, "young", "10kPa") || tfm_options_set(gel, "poisson", "0.45") ||
                 tfm_options_set(gel, "thickness", "0.6") || tfm_options_set(gel, "domain", "-2,2,-2,2") ||
                 tfm_options_set(gel, "strength", "2.5kPa") || tfm_options_set(gel, "noise-level", "2%") ||
                 tfm_options_set(gel, "with-z", "yes") || tfm_options_set_number(gel, "grid-points", SIDE) ||
                 tfm_options_set(gel, "mesh-size", "0.2") || tfm_simulate(gel, "ring", &experiment) ||
                 tfm_result_field(experiment, "displacement", &measured) || traction_of(experiment, truth);
    /* Another mesh than the simulation's, as it would be for measured data. */
    failed = failed || tfm_options_set(gel, "mesh-size", "0.25") || tfm_options_set(gel, "method", "newton-cg") ||
             tfm_options_set(gel, "tau", "1.2") || recover(gel, "linear", measured, truth) ||
             recover(gel, "hyperelastic", measured, truth);
    if (failed) puts(tfm_last_error());
    tfm_field_destroy(measured);
    tfm_result_destroy(experiment);
    tfm_options_destroy(gel);
    return failed;
}
