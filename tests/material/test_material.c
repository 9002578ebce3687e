#include "material/material.h"
#include "support/testing.h"

#include <math.h>

static const char *const nonlinear[] = {"material=hyperelastic", "material=neo-hookean", "material=fung stiffening=8"};

static tfm_status material_from(const char *law, const char *settings, int dimension, material *gel, report *notes) {
    SCRATCH(scratch);
    report unread = {.owner = &scratch};
    tfm_options *options = options_from(law);
    assert_ok(options_apply(options, settings));
    tfm_status status = material_create(options, dimension, 2.6, gel, notes ? notes : &unread);
    tfm_options_destroy(options);
    return status;
}

TEST(every_law_has_the_derivatives_of_its_energy) {
    const char *laws[] = {"material=linear", nonlinear[0], nonlinear[1], nonlinear[2]};
    for (int k = 0; k < 4 * COUNT_OF(laws); k++) {
        tfm_options *options = options_from(laws[k / 4]);
        assert_ok(options_apply(options, k / 2 % 2 ? "young=5kPa poisson=0.1" : "poisson=0.5"));
        double stress_error = 1, tangent_error = 1;
        assert_ok(tfm_material_check(options, 2 + k % 2, &stress_error, &tangent_error));
        assert_near(stress_error, 0, 1e-9);
        assert_near(tangent_error, 0, 1e-9);
        tfm_options_destroy(options);
    }
}

/* E = 2.6 and nu = 0.3 make mu = 1 and lambda = 1.5. */
TEST(every_law_is_hookes_at_rest) {
    for (int k = 0; k < 2 * COUNT_OF(nonlinear); k++) {
        int d = 2 + k % 2;
        material gel;
        assert_ok(material_from(nonlinear[k / 2], "poisson=0.3", d, &gel, NULL));
        double identity[9] = {0}, energy = 1, tangent[81];
        for (int i = 0; i < d; i++) identity[i * d + i] = 1;
        gel.law(&gel, identity, &energy, NULL, tangent);
        assert_near(energy, 0, 0);
        for (int m = 0; m < d * d * d * d; m++) {
            int i = m / d / d / d, j = m / d / d % d, p = m / d % d, q = m % d;
            assert_near(tangent[m], 1.5 * (i == j && p == q) + (i == p && j == q) + (i == q && j == p), 1e-14);
        }
    }
}

TEST(stresses_match_their_closed_forms) {
    const double shear[4] = {1, 0.4, 0, 1}, swelling[4] = {1.2, 0, 0, 1.2}, j = 1.44;
    const double expected_shear[] = {0.4, 0.4, 0.4 * exp(8 * 0.16)};
    const double expected_tension[] = {1.2 + (0.75 * (j * j - 1) - 1) / 1.2, 1.2 + (1.5 * log(j) - 1) / 1.2,
                                       exp(8 * (0.88 - 2 * log(j))) * (1.2 - 1 / 1.2) + 0.75 * (j * j - 1) / 1.2};
    for (int k = 0; k < COUNT_OF(nonlinear); k++) {
        material gel;
        double energy = 0, stress[4];
        assert_ok(material_from(nonlinear[k], "poisson=0.3", 2, &gel, NULL));
        gel.law(&gel, shear, &energy, stress, NULL);
        assert_near(stress[1], expected_shear[k], 1e-13);
        gel.law(&gel, swelling, &energy, stress, NULL);
        assert_near(stress[0], expected_tension[k], 1e-13);
    }
}

TEST(the_poisson_ratio_is_limited_and_reported) {
    SCRATCH(scratch);
    report notes = {.owner = &scratch};
    material gel;
    assert_ok(material_from("", "poisson=0.5", 3, &gel, &notes));
    assert_near(report_find(&notes, FIG_POISSON_USED, 0)->numbers[0], 0.4999, 0);
    assert_ok(material_from(nonlinear[0], "poisson=0.28", 3, &gel, &notes));
    assert_near(report_find(&notes, FIG_POISSON_USED, 0)->numbers[0], 0.28, 0);
    assert_int_equal(notes.warning_count, 0);
    assert_ok(material_from(nonlinear[0], "poisson=0.26", 3, &gel, &notes));
    assert_int_equal(notes.warning_count, 1);
    assert_contains(notes.warnings[0], "above 0.27");
    assert_fails(material_from(nonlinear[1], "poisson=-0.2", 3, &gel, NULL), TFM_ERROR_OPTION, "at least 0");
    assert_fails(material_from("material=fung", "", 3, &gel, NULL), TFM_ERROR_OPTION, "'stiffening' is needed");
}

typedef enum flaw { NONE, STRESS, TANGENT, NOT_A_NUMBER, PRESTRESS, REFUSAL } flaw;

static int32_t flawed_law(void *user, int32_t dimension, double mu, double lambda, const double *deformation,
                          double *energy, double *stress, double *tangent) {
    flaw kind = *(flaw *)user;
    neo_hookean_law(&(material){.dimension = dimension, .mu = mu, .lambda = lambda}, deformation, energy, stress,
                    tangent);
    if (stress && kind == STRESS) stress[1] *= 1.01;
    if (stress && kind == PRESTRESS) stress[0] += mu;
    if (tangent && kind == TANGENT) tangent[5] += 0.01 * mu;
    if (tangent && kind == NOT_A_NUMBER) tangent[0] = NAN;
    return kind == REFUSAL && deformation[0] > 1.01 ? 7 : 0;
}

TEST(the_checker_names_the_flaw_in_a_callers_law) {
    static const char *const phrases[] = {"",
                                          "stress is not the derivative",
                                          "tangent is not the derivative",
                                          "tangent is not the derivative",
                                          "at rest",
                                          "returned 7"};
    tfm_options *options = options_from("");
    flaw kind = NONE;
    assert_ok(tfm_options_set_material(options, flawed_law, &kind));
    assert_ok(tfm_material_check(options, 3, NULL, NULL));
    for (kind = STRESS; kind <= REFUSAL; kind++)
        for (int d = 2; d <= 3; d++)
            assert_fails(tfm_material_check(options, d, NULL, NULL),
                         kind == REFUSAL ? TFM_ERROR_CALLBACK : TFM_ERROR_NUMERICAL, phrases[kind]);
    assert_fails(tfm_material_check(options, 4, NULL, NULL), TFM_ERROR_ARGUMENT, "not 4");
    assert_fails(tfm_material_check(NULL, 2, NULL, NULL), TFM_ERROR_ARGUMENT, "NULL");
    tfm_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_law_has_the_derivatives_of_its_energy),
        cmocka_unit_test(every_law_is_hookes_at_rest),
        cmocka_unit_test(stresses_match_their_closed_forms),
        cmocka_unit_test(the_poisson_ratio_is_limited_and_reported),
        cmocka_unit_test(the_checker_names_the_flaw_in_a_callers_law),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
