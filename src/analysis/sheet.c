/* The effective thickness. A sheet of thickness h holds a displacement u under the traction h f, where
 * f = -div sigma(u) = -mu lap u - (lambda + mu) grad div u. The h that brings h f nearest to t is <t, f> / <f, f>. */
#include "analysis/analysis.h"

#include <math.h>

enum { REACH = 2, WIDTH = 2 * REACH + 1 };

/* Central differences of fourth order. */
static const double slope[WIDTH] = {1.0 / 12, -8.0 / 12, 0, 8.0 / 12, -1.0 / 12};
static const double curvature[WIDTH] = {-1.0 / 12, 16.0 / 12, -30.0 / 12, 16.0 / 12, -1.0 / 12};

typedef struct hessian {
    double along[2], mixed;
} hessian;

static hessian differentiate(const lattice *grid, int64_t components, const double *value) {
    int64_t row = grid->nx * components;
    hessian second = {{0}, 0};
    for (int i = 0; i < WIDTH; i++) {
        second.along[0] += curvature[i] * value[(i - REACH) * components] / (grid->dx * grid->dx);
        second.along[1] += curvature[i] * value[(i - REACH) * row] / (grid->dy * grid->dy);
        for (int j = 0; j < WIDTH; j++)
            second.mixed +=
                slope[i] * slope[j] * value[(i - REACH) * components + (j - REACH) * row] / (grid->dx * grid->dy);
    }
    return second;
}

void analyse_sheet(const lattice *grid, int components, const double *traction, const double *displacement, double mu,
                   double lambda, report *notes) {
    double tt = 0, tf = 0, ff = 0;
    for (int64_t j = REACH; j < grid->ny - REACH; j++)
        for (int64_t i = REACH; i < grid->nx - REACH; i++) {
            int64_t first = (i + grid->nx * j) * components;
            const hessian u[2] = {differentiate(grid, components, &displacement[first]),
                                  differentiate(grid, components, &displacement[first + 1])};
            for (int c = 0; c < 2; c++) {
                double f = -mu * (u[c].along[0] + u[c].along[1]) - (lambda + mu) * (u[c].along[c] + u[1 - c].mixed);
                tt += traction[first + c] * traction[first + c];
                tf += traction[first + c] * f;
                ff += f * f;
            }
        }
    if (!(tf > 0)) {
        report_warn(notes, "no thickness lets the 2d model match this result, so there is no effective thickness");
        return;
    }
    double mismatch = sqrt(fmax(1 - tf / tt * (tf / ff), 0));
    report_number(notes, FIG_EFFECTIVE_THICKNESS, tf / ff);
    report_number(notes, FIG_SHEET_MISMATCH, mismatch);
    if (mismatch > 0.5)
        report_warn(notes,
                    "even at the effective thickness, the traction of the 2d model is %.0f %% off; a sheet matches a "
                    "thick gel poorly, most of all at a Poisson ratio near 0.5",
                    100 * mismatch);
}
