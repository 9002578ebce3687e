#include "support/recovery.h"

#include "base/text.h"
#include "linalg/vector.h"

#include <string.h>

static const char *on_soft_gel(char buffer[512], const char *settings) {
    text_print(buffer, 512, SOFT_GEL "%s", settings);
    return buffer;
}

tfm_field *measured(pool *owner, const char *pattern, const char *settings, const tfm_field **truth) {
    char buffer[512];
    const tfm_result *simulation = simulated(owner, pattern, on_soft_gel(buffer, settings));
    const tfm_field *original = field_of(simulation, "displacement");
    tfm_field *copy = NULL;
    assert_ok(field_like(owner, original, original->components, &copy));
    vector_copy(copy->count * copy->components, original->values, copy->values);
    if (truth) *truth = field_of(simulation, "traction");
    return copy;
}

void add_window_noise(pool *owner, tfm_field *grid, double sd, int window, uint64_t seed) {
    int64_t nx = grid->grid.nx, wide = nx + window;
    const double *white = pooled_noise(owner, seed, 2 * wide * (grid->grid.ny + window));
    for (int64_t i = 0; i < 2 * grid->count; i++)
        for (int64_t k = 0; k < (int64_t)window * window; k++) {
            int64_t x = grid->nodes[i / 2] % nx + k % window, y = grid->nodes[i / 2] / nx + k / window;
            grid->values[i] += sd / window * white[2 * (x + wide * y) + i % 2];
        }
}

tfm_result *recovered_with(pool *owner, const tfm_options *options, const tfm_field *displacement) {
    tfm_result *result = NULL;
    assert_ok(tfm_reconstruct(options, displacement, &result));
    return pooled_result(owner, result);
}

tfm_result *recovered(pool *owner, const char *settings, const tfm_field *displacement) {
    char buffer[512];
    return recovered_with(owner, pooled_options(owner, on_soft_gel(buffer, settings)), displacement);
}

double traction_error(const tfm_result *result, const tfm_field *truth) {
    const tfm_field *traction = field_of(result, "traction");
    assert_int_equal(traction->count * traction->components, truth->count * truth->components);
    return relative_distance(truth->count * truth->components, traction->values, truth->values);
}

const double *array_of(pool *owner, const tfm_result *result, const char *name, int32_t label) {
    int64_t length = 0;
    assert_ok(tfm_result_length(result, name, label, &length));
    double *values = pooled_zeros(owner, length);
    assert_ok(tfm_result_array(result, name, label, values, length));
    return values;
}

const char *text_of(const tfm_result *result, const char *name) {
    const char *value = NULL;
    assert_ok(tfm_result_text(result, name, &value));
    return value;
}

bool warns_of(const tfm_result *result, const char *phrase) {
    for (int32_t k = 0; tfm_result_warning(result, k); k++)
        if (strstr(tfm_result_warning(result, k), phrase)) return true;
    return false;
}
