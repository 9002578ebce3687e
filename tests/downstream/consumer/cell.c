#include "cell.h"

#include <stddef.h>

/* The library has internal functions of these names, which must not clash in a static link. */
int progress = 0, field_finish = 0;

tfm_status recovered_share(const char *young, double *share) {
    const char *const settings[][2] = {
        {"young", young}, {"thickness", "60um"}, {"grid-points", "48"}, {"noise-level", "1%"}, {"method", "cgne"}};
    tfm_options *options = NULL;
    tfm_result *truth = NULL, *found = NULL;
    tfm_field *displacement = NULL;
    double true_energy = 1, found_energy = 0;
    tfm_status status = tfm_options_create(&options);
    for (size_t i = 0; !status && i < sizeof settings / sizeof *settings; i++)
        status = tfm_options_set(options, settings[i][0], settings[i][1]);
    if (!status) status = tfm_simulate(options, "cell", &truth);
    if (!status) status = tfm_result_field(truth, "displacement", &displacement);
    if (!status) status = tfm_reconstruct(options, displacement, &found);
    if (!status) status = tfm_result_number(truth, "strain_energy_J", &true_energy);
    if (!status) status = tfm_result_number(found, "strain_energy_J", &found_energy);
    *share = found_energy / true_energy;
    tfm_options_destroy(options);
    tfm_result_destroy(truth);
    tfm_result_destroy(found);
    tfm_field_destroy(displacement);
    return status;
}
