#include "model/misfit.h"

#include "linalg/vector.h"

#include <math.h>

tfm_status misfit_create(pool *owner, int64_t points, int components, const double *values, const double *weights,
                         const sparse *mass, misfit **fit) {
    misfit *fresh = NULL;
    TRY(ALLOC(owner, fresh, 1));
    *fresh = (misfit){.length = points * components, .components = components, .mass = mass};
    TRY(ALLOC(owner, fresh->scale, fresh->length));
    TRY(ALLOC(owner, fresh->drift_pull, fresh->length));
    TRY(ALLOC(owner, fresh->work, fresh->length));
    TRY(ALLOC(owner, fresh->spare, fresh->length));
    for (int64_t point = 0, i = 0; point < points; point++)
        for (int c = 0; c < components; c++, i++)
            fresh->scale[i] = values && isnan(values[i]) ? 0 : weights ? sqrt(weights[point]) : 1;
    misfit_update(fresh);
    *fit = fresh;
    return TFM_OK;
}

static void weigh(const misfit *fit, const double *x, double *y) {
    for (int64_t i = 0; i < fit->length; i++) y[i] = fit->scale[i] > 0 ? fit->scale[i] * x[i] : 0;
}

static void apply_mass(const misfit *fit, double *x) {
    if (!fit->mass) return;
    sparse_apply(fit->mass, fit->components, x, fit->work);
    vector_copy(fit->length, fit->work, x);
}

static void whiten(const misfit *fit, double *x) {
    if (!fit->whitening[0]) return;
    sparse_apply(fit->whitening[0], fit->components, x, fit->work);
    sparse_apply(fit->whitening[1], fit->components, fit->work, x);
}

static void whiten_transposed(const misfit *fit, double *x) {
    if (!fit->whitening[0]) return;
    sparse_apply_transposed(fit->whitening[1], fit->components, x, fit->work);
    sparse_apply_transposed(fit->whitening[0], fit->components, fit->work, x);
}

static void apply_precision(const misfit *fit, const double *residual, double *pull) {
    weigh(fit, residual, pull);
    whiten(fit, pull);
    apply_mass(fit, pull);
    whiten_transposed(fit, pull);
    weigh(fit, pull, pull);
}

static void sum_components(const misfit *fit, const double *x, double sums[3]) {
    for (int c = 0; c < fit->components; c++) {
        double sum = 0;
        for (int64_t i = c; i < fit->length; i += fit->components) sum += x[i];
        sums[c] = sum;
    }
}

void misfit_update(misfit *fit) {
    fit->valid = 0;
    for (int64_t i = 0; i < fit->length; i++) fit->valid += fit->scale[i] > 0;
    vector_copy(fit->length, fit->scale, fit->drift_pull);
    apply_mass(fit, fit->drift_pull);
    fit->size = vector_dot(fit->length, fit->scale, fit->drift_pull);
    for (int64_t i = 0; i < fit->length; i++) fit->drift_pull[i] = 1;
    apply_precision(fit, fit->drift_pull, fit->drift_pull);
    sum_components(fit, fit->drift_pull, fit->drift_weight);
}

/* pull -= Q 1 (1^T pull) / (1^T Q 1), for each component. */
static void eliminate_drift(const misfit *fit, double *pull) {
    if (!fit->drifts) return;
    double sums[3] = {0};
    sum_components(fit, pull, sums);
    for (int c = 0; c < fit->components; c++) {
        double drift = fit->drift_weight[c] > 0 ? sums[c] / fit->drift_weight[c] : 0;
        for (int64_t i = c; i < fit->length; i += fit->components) pull[i] -= drift * fit->drift_pull[i];
    }
}

void misfit_apply(const misfit *fit, const double *residual, double *pull) {
    apply_precision(fit, residual, pull);
    eliminate_drift(fit, pull);
}

double misfit_pair(const misfit *fit, const double *a, const double *pull) {
    for (int64_t i = 0; i < fit->length; i++) fit->work[i] = fit->scale[i] > 0 ? a[i] : 0;
    return vector_dot(fit->length, fit->work, pull);
}

double misfit_rms(const misfit *fit, const double *residual) {
    weigh(fit, residual, fit->spare);
    if (fit->mass) sparse_apply(fit->mass, fit->components, fit->spare, fit->work);
    return sqrt(vector_dot(fit->length, fit->spare, fit->mass ? fit->work : fit->spare) / fit->size);
}

void misfit_drift(const misfit *fit, const double *residual, double drift[3]) {
    drift[0] = drift[1] = drift[2] = 0;
    if (!fit->drifts) return;
    for (int64_t i = 0; i < fit->length; i++) fit->work[i] = fit->scale[i] > 0 ? residual[i] * fit->drift_pull[i] : 0;
    sum_components(fit, fit->work, drift);
    for (int c = 0; c < fit->components; c++) drift[c] = fit->drift_weight[c] > 0 ? drift[c] / fit->drift_weight[c] : 0;
}

void misfit_remove_drift(const misfit *fit, double *residual) {
    double drift[3];
    misfit_drift(fit, residual, drift);
    for (int c = 0; c < fit->components; c++)
        for (int64_t i = c; i < fit->length; i += fit->components)
            residual[i] = fit->scale[i] > 0 ? residual[i] - drift[c] : 0;
}

void misfit_pull_of_noise(const misfit *fit, double *noise) {
    whiten_transposed(fit, noise);
    weigh(fit, noise, noise);
    eliminate_drift(fit, noise);
}
