#include "inverse/prior.h"

#include "linalg/vector.h"

#include <math.h>

/* The adaptive prior: its least amplitude beside that of a typical spot, how far it trusts the local direction, and
 * the length over which it averages, beside its own. */
#define LEAST_AMPLITUDE 0.003
#define DIRECTEDNESS 0.85
#define ENVELOPE 0.35

const char *const prior_names[PRIOR_KINDS] = {"l2", "h1", "smooth", "adaptive", "group-l1"};

static tfm_status matern_create(pool *owner, const surface *where, const box *view, int components, int threads,
                                matern **field) {
    if (where->nodes->dimension == 3) return matern_on_curved(owner, where, components, field);
    if (where->mass) return matern_on_plane(owner, where, view, components, field);
    return matern_on_lattice(owner, &where->nodes->grid, view, components, threads, field);
}

tfm_status prior_basis_create(pool *owner, prior_kind kind, const surface *where, const box *view, int64_t length,
                              int threads, prior_basis *basis) {
    *basis = (prior_basis){.kind = kind, .length = length, .where = where};
    if (kind != PRIOR_SMOOTH && kind != PRIOR_ADAPTIVE)
        return metric_create(owner, where, length, kind == PRIOR_H1, &basis->product);
    if (!where)
        return FAIL(TFM_ERROR_OPTION, "penalty '%s' needs a model's surface, which an operator of callbacks lacks",
                    prior_names[kind]);
    int components = where->nodes->components;
    TRY(ALLOC(owner, basis->shares, where->nodes->count));
    vector_copy(where->nodes->count, where->mass ? where->shares : where->area, basis->shares);
    if (!view) view = &where->nodes->extent;
    TRY(ALLOC(owner, basis->seen, where->nodes->count));
    for (int64_t i = 0; i < where->nodes->count; i++)
        basis->seen[i] = field_in_view(where->nodes, i, view) ? basis->shares[i] : 0;
    for (int64_t i = 0; i < where->nodes->count; i++) basis->seen_area += basis->seen[i];
    if (kind == PRIOR_ADAPTIVE) TRY(matern_create(owner, where, view, 1, threads, &basis->envelope));
    return matern_create(owner, where, view, components, threads, &basis->smoother);
}

tfm_status prior_create(pool *owner, const prior_basis *basis, double length, prior *belief) {
    int components = basis->where ? basis->where->nodes->components : 1;
    *belief = (prior){basis, basis->length / components, components, length, NULL, NULL, NULL, NULL};
    if (basis->smoother) TRY(ALLOC(owner, belief->latent, basis->smoother->latent_length));
    if (basis->kind == PRIOR_ADAPTIVE)
        TRY(ALLOC(owner, belief->moments, belief->nodes * components * (components + 1) / 2));
    if (basis->kind == PRIOR_ADAPTIVE || basis->kind == PRIOR_GROUP_L1)
        TRY(ALLOC(owner, belief->storage, basis->length * components));
    return TFM_OK;
}

static inline void multiply_nodes(int64_t nodes, int64_t size, const double *restrict matrices, double *restrict x) {
    for (int64_t node = 0; node < nodes; node++, matrices += size * size, x += size) {
        double product[3] = {0};
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) product[i] += matrices[i * size + j] * x[j];
        for (int i = 0; i < size; i++) x[i] = product[i];
    }
}

void prior_amplify(const prior *belief, double *vector) {
    if (!belief->amplitude) return;
    if (belief->components == 1) multiply_nodes(belief->nodes, 1, belief->amplitude, vector);
    else if (belief->components == 2) multiply_nodes(belief->nodes, 2, belief->amplitude, vector);
    else multiply_nodes(belief->nodes, 3, belief->amplitude, vector);
}

static double variance_at(const prior *belief, int64_t node) {
    int64_t entries = (int64_t)belief->components * belief->components;
    return vector_dot(entries, &belief->amplitude[node * entries], &belief->amplitude[node * entries]);
}

void prior_variance_loads(const prior *belief, double *loads) {
    for (int64_t node = 0; node < belief->nodes; node++)
        loads[node] = belief->basis->shares[node] * variance_at(belief, node);
}

double prior_coverage(const prior *belief) {
    double first = 0, second = 0;
    for (int64_t node = 0; belief->amplitude && node < belief->nodes; node++) {
        double variance = variance_at(belief, node);
        first += variance;
        second += variance * variance;
    }
    return second > 0 ? first * first / (second * (double)belief->nodes) : 1;
}

/* vector = S S^T vector */
static tfm_status matern_covariance(matern *field, double length, double *latent, double *vector) {
    TRY(field->set_length(field, length));
    TRY(field->pull(field, 1, vector, latent));
    return field->realize(field, 1, latent, vector);
}

tfm_status prior_covariance(const prior *belief, int count, double *vectors) {
    const prior_basis *basis = belief->basis;
    for (double *x = vectors; x < vectors + count * basis->length; x += basis->length) {
        prior_amplify(belief, x);
        if (basis->smoother) TRY(matern_covariance(basis->smoother, belief->length, belief->latent, x));
        else TRY(metric_solve(basis->product, x));
        prior_amplify(belief, x);
    }
    return TFM_OK;
}

static double squared_size(const prior *belief, const double *traction, int64_t node) {
    const double *t = &traction[node * belief->components];
    return vector_dot(belief->components, t, t);
}

/* The integrals of 1, |t|^2 and |t|^4 over the view. */
typedef struct magnitude_moments {
    double area, second, fourth;
} magnitude_moments;

static magnitude_moments sum_magnitudes(const prior *belief, const double *traction) {
    magnitude_moments sums = {0, 0, 0};
    for (int64_t node = 0; node < belief->nodes; node++) {
        double share = belief->basis->seen[node], square = squared_size(belief, traction, node);
        sums.area += share;
        sums.second += share * square;
        sums.fourth += share * square * square;
    }
    return sums;
}

/* By the kurtosis of |t|, which for a Gaussian field is 2, or 3 if it keeps one direction. */
double prior_spottiness(const prior *belief, const double *traction) {
    magnitude_moments sums = sum_magnitudes(belief, traction);
    double kurtosis = sums.second > 0 ? sums.area * sums.fourth / (sums.second * sums.second) : 0;
    return fmin(fmax((kurtosis - 3.5) / 2, 0), 1);
}

/* Iteratively reweighted least squares: |t| <= (|t|^2 / |t_old| + |t_old|) / 2, with equality at t = t_old. */
static void reweigh_groups(prior *belief, const double *traction) {
    int64_t size = belief->components;
    double peak = 0;
    for (int64_t node = 0; node < belief->nodes; node++) peak = fmax(peak, squared_size(belief, traction, node));
    for (int64_t node = 0; node < belief->nodes; node++) {
        double magnitude = sqrt(squared_size(belief, traction, node) + 1e-8 * peak);
        for (int i = 0; i < size; i++) belief->storage[(node * size + i) * size + i] = sqrt(2 * magnitude);
    }
}

/* The plane of `moments` that holds the entry (i, j) of the symmetric matrix. */
static int64_t pair(int i, int j) {
    return i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i;
}

/* S S^T takes the load of a function to R^4 times that function, times the intensity. */
static tfm_status local_moments(prior *belief, const double *traction) {
    const prior_basis *basis = belief->basis;
    int size = belief->components;
    double length = ENVELOPE * belief->length, factor = 1 / matern_intensity(length);
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            double *plane = &belief->moments[pair(i, j) * belief->nodes];
            for (int64_t node = 0; node < belief->nodes; node++)
                plane[node] = factor * basis->shares[node] * traction[node * size + i] * traction[node * size + j];
            TRY(matern_covariance(basis->envelope, length, belief->latent, plane));
        }
    return TFM_OK;
}

/* W = size (directed T / |T| + (1 - directed) I), where T is the local mean of t t^T and size^2 is its norm. Where the
 * traction keeps one direction, as in an adhesion, that leaves little room across it. */
static void follow_moments(prior *belief, const double *traction, double adaptivity) {
    int size = belief->components;
    magnitude_moments sums = sum_magnitudes(belief, traction);
    double typical = sums.fourth / sums.second, least = LEAST_AMPLITUDE * LEAST_AMPLITUDE * typical;
    double directed = DIRECTEDNESS * adaptivity;
    for (int64_t node = 0; node < belief->nodes; node++) {
        double *w = &belief->storage[node * size * size];
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) w[i * size + j] = belief->moments[pair(i, j) * belief->nodes + node];
        double norm = vector_norm((int64_t)size * size, w) + least;
        double magnitude = sqrt(typical) * pow(norm / typical, adaptivity / 2);
        vector_scale((int64_t)size * size, magnitude * directed / norm, w);
        for (int i = 0; i < size; i++) w[i * size + i] += magnitude * (1 - directed + directed * least / norm);
    }
}

tfm_status prior_adapt(prior *belief, const double *traction, double adaptivity) {
    if (vector_norm(belief->basis->length, traction) == 0) return TFM_OK;
    if (belief->basis->kind == PRIOR_GROUP_L1) {
        reweigh_groups(belief, traction);
    } else {
        if (!(sum_magnitudes(belief, traction).fourth > 0)) return TFM_OK;
        TRY(local_moments(belief, traction));
        follow_moments(belief, traction, adaptivity);
    }
    belief->amplitude = belief->storage;
    return TFM_OK;
}
