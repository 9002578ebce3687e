#include "run/plausibility.h"

#include "inverse/neighbours.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

static double peak_size(int64_t count, int64_t components, const double *vectors) {
    double peak = 0;
    for (int64_t i = 0; i < count * components; i += components) {
        double square = vectors[i] * vectors[i] + vectors[i + 1] * vectors[i + 1];
        if (components == 3) square += vectors[i + 2] * vectors[i + 2];
        if (square > peak) peak = square;
    }
    return sqrt(peak);
}

static void warn_of_units(const tfm_model *model, const inversion *run, report *notes) {
    const tfm_field *samples = run->task->samples;
    const box *extent = &samples->extent;
    double width = fmax(extent->high[0] - extent->low[0], extent->high[1] - extent->low[1]);
    double peak = peak_size(samples->count, samples->components, run->fitted), typical = run->history[0];
    if (peak > 0.2 * width || (typical > 0 && typical < 1e-6 * width))
        report_warn(notes,
                    "the displacement reaches %.3g um in a field %.3g um wide, which looks like the wrong unit; "
                    "check 'pixel-size', and that coordinates and values have the same unit",
                    fmax(peak, typical), width);
    else if (width < 1 || width > 5e4)
        report_warn(notes, "the field is %.3g um wide, which looks like the wrong unit; lengths are taken as um",
                    width);
    if (model->young < 50)
        report_warn(notes, "a modulus of %g Pa is very soft; if it is in kPa, write '%gkPa'", model->young,
                    model->young);
}

/* The largest difference quotient of the fitted displacement between neighbouring samples. */
static tfm_status steepest_slope(const inversion *run, double *slope) {
    const tfm_field *samples = run->task->samples;
    SCRATCH(scratch);
    const int32_t *neighbours = run->task->neighbours;
    if (!neighbours) TRY(neighbours_find(&scratch, samples, &neighbours));
    for (int64_t k = 0; k < samples->count * NEIGHBOURS; k++) {
        int64_t point = k / NEIGHBOURS, other = neighbours[k], dimension = samples->dimension;
        double rise = 0, distance = 0;
        for (int c = 0; other >= 0 && c < 2; c++) {
            rise = hypot(rise,
                         run->fitted[point * samples->components + c] - run->fitted[other * samples->components + c]);
            distance = hypot(distance, samples->points[point * dimension + c] - samples->points[other * dimension + c]);
        }
        if (distance > 0) *slope = fmax(*slope, rise / distance);
    }
    return TFM_OK;
}

/* Under a traction t the surface of a gel is strained by about t / E. A sheet is strained within its plane instead. */
static tfm_status warn_of_strain(const tfm_model *model, const inversion *run, const double *traction, report *notes) {
    if (!model->linear) return TFM_OK;
    const tfm_field *nodes = model->loaded.nodes;
    double strain = 0;
    if (strcmp(model->name, "2d") == 0) TRY(steepest_slope(run, &strain));
    else strain = peak_size(nodes->count, nodes->components, traction) / model->young;
    if (strain > 0.2)
        report_warn(notes,
                    "the strain reaches about %.0f %%, where a linear gel may be off by 10 %% or more near the peaks; "
                    "compare with a nonlinear 'material'",
                    100 * strain);
    return TFM_OK;
}

/* Sums over the strong tractions in view. */
typedef struct pull_pattern {
    double total, net[2], centre[2];
    double moment[2][2], leverage; /* of r t^T about the centre, and of |r| |t| */
} pull_pattern;

static inline double strong_force(const surface *where, const box *view, const double *traction, double peak,
                                  int64_t node) {
    const double *t = &traction[node * where->nodes->components];
    double square = t[0] * t[0] + t[1] * t[1];
    return square >= 0.04 * peak * peak && field_in_view(where->nodes, node, view) ? sqrt(square) : 0;
}

static pull_pattern measure_pull(const surface *where, const box *view, const double *traction) {
    const tfm_field *nodes = where->nodes;
    double peak = peak_size(nodes->count, nodes->components, traction);
    pull_pattern sums = {0};
    for (int64_t node = 0; node < nodes->count; node++) {
        double force = where->area[node] * strong_force(where, view, traction, peak, node);
        if (force == 0) continue;
        sums.total += force;
        for (int a = 0; a < 2; a++) sums.centre[a] += force * nodes->points[2 * node + a];
    }
    for (int64_t node = 0; sums.total > 0 && node < nodes->count; node++) {
        double size = strong_force(where, view, traction, peak, node), r[2];
        if (size == 0) continue;
        for (int a = 0; a < 2; a++) r[a] = nodes->points[2 * node + a] - sums.centre[a] / sums.total;
        sums.leverage += where->area[node] * size * sqrt(r[0] * r[0] + r[1] * r[1]);
        for (int b = 0; b < 2; b++) {
            double force = where->area[node] * traction[node * nodes->components + b];
            sums.net[b] += force;
            for (int a = 0; a < 2; a++) sums.moment[a][b] += r[a] * force;
        }
    }
    return sums;
}

/* A cell pulls inwards with no torque, so the trace of its moment is nearly minus its leverage. Flipping v changes the
 * sign of the moment's second column, and a reversed reference that of both. */
static void warn_of_direction(const tfm_model *model, const inversion *run, const double *traction, report *notes) {
    if (model->loaded.nodes->dimension != 2) return;
    pull_pattern pull = measure_pull(&model->loaded, &run->task->samples->extent, traction);
    if (hypot(pull.net[0], pull.net[1]) >= 0.5 * pull.total) return;
    double along_x = pull.moment[0][0] / pull.leverage, along_y = pull.moment[1][1] / pull.leverage;
    if (along_x > 0.1 && along_y > 0.1 && along_x + along_y > 0.4)
        report_warn(notes, "the traction points outwards, as if the loaded and the relaxed image were swapped");
    else if (along_y > 0.1 && along_y - along_x > 0.4)
        report_warn(notes, "the traction pulls inwards along x but pushes outwards along y: v looks flipped against y");
    else if (along_x > 0.1 && along_x - along_y > 0.4)
        report_warn(notes, "the traction pulls inwards along y but pushes outwards along x: u looks flipped against x, "
                           "or v is flipped and the reference reversed");
}

tfm_status warn_of_implausible(const tfm_model *model, const inversion *run, const double *traction, report *notes) {
    warn_of_units(model, run, notes);
    warn_of_direction(model, run, traction, notes);
    return warn_of_strain(model, run, traction, notes);
}
