/* Recover the traction from a table of displacements: reconstruct displacement.csv */
#include <stdio.h>
#include <tfm/tfm.h>

int main(int argc, char **argv) {
    tfm_options *gel = NULL;
    tfm_field *displacement = NULL;
    tfm_result *result = NULL;
    int failed = tfm_options_create(&gel) || tfm_options_set(gel, "young", "10kPa") ||
                 tfm_options_set(gel, "poisson", "0.5") || tfm_options_set(gel, "thickness", "60um") ||
                 tfm_field_read(gel, argc > 1 ? argv[1] : "displacement.csv", &displacement) ||
                 tfm_reconstruct(gel, displacement, &result);
    puts(failed ? tfm_last_error() : tfm_result_report(result));
    tfm_result_destroy(result);
    tfm_field_destroy(displacement);
    tfm_options_destroy(gel);
    return failed;
}
