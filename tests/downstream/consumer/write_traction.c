/* write_traction INPUT OUTPUT [NAME VALUE]... */
#include <stdio.h>
#include <tfm/tfm.h>

int main(int argc, char **argv) {
    tfm_options *options = NULL;
    tfm_field *displacement = NULL, *traction = NULL;
    tfm_result *result = NULL;
    int failed = argc < 3 || tfm_options_create(&options);
    for (int i = 3; !failed && i + 1 < argc; i += 2) failed = tfm_options_set(options, argv[i], argv[i + 1]);
    failed = failed || tfm_field_read(options, argv[1], &displacement) ||
             tfm_reconstruct(options, displacement, &result) || tfm_result_field(result, "traction", &traction) ||
             tfm_field_write(traction, argv[2]);
    if (failed) puts(tfm_last_error());
    tfm_field_destroy(traction);
    tfm_result_destroy(result);
    tfm_field_destroy(displacement);
    tfm_options_destroy(options);
    return failed;
}
