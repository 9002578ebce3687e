/* Pressure in a spherical cavity, against closed forms: a small one in a linear gel, and a finite inflation of an
 * incompressible neo-Hookean gel. */
#include <math.h>
#include <stdio.h>
#include <tfm/tfm.h>

enum { POINTS = 2000 };
static const double radius = 10, shear_modulus = 1000;

/* A traction that pushes the wall outwards, at points along Fibonacci's spiral. */
static tfm_status pressure_field(double pressure, tfm_field **field) {
    static double points[POINTS][3], traction[POINTS][3];
    for (int i = 0; i < POINTS; i++) {
        double z = (2 * i + 1.0) / POINTS - 1, ring = sqrt(1 - z * z), angle = 2.399963229728653 * i;
        double outward[3] = {ring * cos(angle), ring * sin(angle), z};
        for (int k = 0; k < 3; k++) points[i][k] = radius * outward[k], traction[i][k] = pressure * outward[k];
    }
    return tfm_field_create(POINTS, 3, points[0], 3, traction[0], NULL, field);
}

/* Print the wall's mean displacement beside the expected one, and fail if they are more than 3 % apart. */
static int inflate(tfm_options *gel, const char *material, double pressure, double expected) {
    static double u[POINTS][3];
    tfm_field *traction = NULL, *displacement = NULL;
    tfm_result *result = NULL;
    int failed = tfm_options_set(gel, "material", material) || pressure_field(pressure, &traction) ||
                 tfm_forward(gel, traction, &result) || tfm_result_field(result, "displacement", &displacement) ||
                 tfm_field_values(displacement, u[0], 3LL * POINTS);
    double mean = 0;
    for (int i = 0; i < POINTS; i++) mean += hypot(hypot(u[i][0], u[i][1]), u[i][2]) / POINTS;
    if (failed) puts(tfm_last_error());
    else
        printf("%s, %.0f Pa: the wall moves %.4f um; the closed form gives %.4f\n", material, pressure, mean, expected);
    tfm_field_destroy(displacement);
    tfm_result_destroy(result);
    tfm_field_destroy(traction);
    return failed || fabs(mean / expected - 1) > 0.03;
}

int main(void) {
    /* A traction is a force on an area of the relaxed gel, so it is the true pressure times the squared stretch. */
    const double stretch = 1.3, true_pressure = shear_modulus * (2.5 - 2 / stretch - 0.5 / pow(stretch, 4));
    tfm_options *gel = NULL;
    int failed = tfm_options_create(&gel) || tfm_options_set_number(gel, "young", 3 * shear_modulus) ||
                 tfm_options_set(gel, "poisson", "0.5") || tfm_options_set(gel, "cavity", "10") ||
                 tfm_options_set(gel, "mesh-size", "4");
    if (failed) puts(tfm_last_error());
    failed = failed || inflate(gel, "linear", 100, 100 * radius / (4 * shear_modulus)) ||
             inflate(gel, "neo-hookean", true_pressure * stretch * stretch, (stretch - 1) * radius);
    tfm_options_destroy(gel);
    return failed;
}
