/* A cell inside a gel: five patches of traction on an ellipsoid, recovered from 5,000 beads with 5 % noise.
 * The beads' motion is simulated on a finer mesh than the one that recovers the traction. */
#include <math.h>
#include <stdio.h>
#include <tfm/tfm.h>

enum { BEADS = 5000, SITES = 4000, PATCHES = 5 };
static const double axes[3] = {12, 9, 7}, patch_width = 3, bead_reach = 2.2; /* um, um, and in semi-axes */
static const double patches[PATCHES][3] = {{12, 0, 0}, {-11.4, 1.5, 1.8}, {2, 8.6, -1.7}, {-2, -8.5, -2}, {1, -1, 6.9}};

static double sites[SITES][3], truth[SITES][3], found[SITES][3], beads[BEADS][3], moved[BEADS][3];

static double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return ((double)(state >> 11) + 0.5) * 0x1p-53;
}

static double normal(void) {
    double radius = sqrt(-2 * log(uniform()));
    return radius * cos(6.283185307179586 * uniform());
}

static double norm(int count, const double *x) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += x[i] * x[i];
    return sqrt(sum);
}

/* A random point on the ellipsoid, enlarged by `scale`. */
static void place(double scale, double point[3]) {
    for (int k = 0; k < 3; k++) point[k] = normal();
    double length = norm(3, point);
    for (int k = 0; k < 3; k++) point[k] *= scale * axes[k] / length;
}

/* Each patch pulls towards the middle of the cell. The beads fill a shell evenly. */
static void draw_experiment(void) {
    for (int i = 0; i < SITES; i++) {
        place(1, sites[i]);
        for (int p = 0; p < PATCHES; p++) {
            double offset[3] = {sites[i][0] - patches[p][0], sites[i][1] - patches[p][1], sites[i][2] - patches[p][2]};
            double strength = 100 * exp(-pow(norm(3, offset) / patch_width, 2) / 2);
            for (int k = 0; k < 3; k++) truth[i][k] -= strength * patches[p][k] / norm(3, patches[p]);
        }
    }
    for (int i = 0; i < BEADS; i++) place(cbrt(1 + (pow(bead_reach, 3) - 1) * uniform()), beads[i]);
}

/* Run tfm_forward or tfm_reconstruct on `given`, and fill `wanted` with one of its fields at other points. */
static int run(tfm_options *gel, int forward, int given_count, const double *given_points, const double *given,
               int count, const double *points, double *wanted) {
    tfm_field *input = NULL, *places = NULL, *output = NULL;
    tfm_result *result = NULL;
    int failed = tfm_field_create(given_count, 3, given_points, 3, given, NULL, &input) ||
                 tfm_field_create(count, 3, points, 0, NULL, NULL, &places) ||
                 tfm_options_set_field(gel, "at", places) ||
                 (forward ? tfm_forward : tfm_reconstruct)(gel, input, &result) ||
                 tfm_result_field(result, forward ? "displacement" : "traction", &output) ||
                 tfm_field_values(output, wanted, 3LL * count);
    for (int i = 0; !failed && tfm_result_warning(result, i); i++)
        printf("warning: %s\n", tfm_result_warning(result, i));
    tfm_field_destroy(output);
    tfm_result_destroy(result);
    tfm_field_destroy(places);
    tfm_field_destroy(input);
    return failed;
}

int main(void) {
    tfm_options *gel = NULL;
    draw_experiment();
    int failed = tfm_options_create(&gel) || tfm_options_set(gel, "young", "1kPa") ||
                 tfm_options_set(gel, "poisson", "0.45") || tfm_options_set(gel, "cavity", "12,9,7") ||
                 tfm_options_set(gel, "mesh-size", "1.6") ||
                 run(gel, 1, SITES, sites[0], truth[0], BEADS, beads[0], moved[0]);
    double noise = 0.05 * norm(3 * BEADS, moved[0]) / sqrt(3.0 * BEADS), error = 0;
    for (int i = 0; i < 3 * BEADS; i++) moved[i / 3][i % 3] += noise * normal();
    /* A tau above 1 leaves room for the error of the mesh, which the fit must not chase. */
    failed = failed || tfm_options_set(gel, "mesh-size", "2.4") || tfm_options_set(gel, "method", "cgne") ||
             tfm_options_set_number(gel, "noise-sd", noise) || tfm_options_set(gel, "tau", "1.2") ||
             run(gel, 0, BEADS, beads[0], moved[0], SITES, sites[0], found[0]);
    for (int i = 0; i < 3 * SITES; i++) error = hypot(error, found[i / 3][i % 3] - truth[i / 3][i % 3]);
    error /= norm(3 * SITES, truth[0]);
    if (failed) puts(tfm_last_error());
    else printf("the traction is %.1f %% off\n", 100 * error);
    tfm_options_destroy(gel);
    return failed || error > 0.25;
}
