/* A factorization costs as much as tens of solves, so each step first tries conjugate gradients with the latest factor
 * as the preconditioner. These also give a way downhill where the tangent is indefinite. */
#include "fem/newton.h"

#include "linalg/vector.h"

#include <float.h>
#include <math.h>

enum { MOST_STEPS = 40, MOST_INNER_STEPS = 12, MOST_HALVINGS = 10 };

/* With the error below this, a step that gains nothing has met the noise of the law's own arithmetic. */
static const double acceptable = 1e-6;

static tfm_status evaluate(newton *self, configuration *at) {
    TRY(body_assemble(self->gel, &(assembly){at->displacement, self->cell_energy, at->force, NULL}));
    at->energy = 0;
    for (int64_t cell = 0; cell < self->gel->cells.cell_count; cell++) at->energy += self->cell_energy[cell];
    return TFM_OK;
}

tfm_status newton_create(pool *owner, const body *gel, const cholesky *rest, cholesky_workspace *workspace,
                         const tfm_options *options, newton *self) {
    *self = (newton){.gel = gel, .options = options, .workspace = workspace, .rest = rest};
    double **vectors[] = {&self->now.displacement, &self->now.force, &self->trial.displacement,
                          &self->trial.force,      &self->residual,  &self->step,
                          &self->preconditioned,   &self->direction, &self->product};
    for (int k = 0; k < COUNT_OF(vectors); k++) TRY(ALLOC(owner, *vectors[k], gel->size));
    TRY(ALLOC(owner, self->cell_energy, gel->cells.cell_count));
    TRY(cholesky_share(owner, rest, &self->own));
    TRY(body_matrix(owner, gel, &self->tangent));
    return newton_move(self, NULL);
}

tfm_status newton_move(newton *self, const double *displacement) {
    self->exact = !displacement;
    if (displacement) {
        vector_copy(self->gel->size, displacement, self->now.displacement);
    } else {
        vector_zero(self->gel->size, self->now.displacement);
        self->factor = self->rest;
    }
    return evaluate(self, &self->now);
}

static tfm_status assemble_tangent(newton *self) {
    return body_assemble(self->gel, &(assembly){.displacement = self->now.displacement, .tangent = self->tangent});
}

static tfm_status factor_tangent(newton *self) {
    tfm_status status = cholesky_factor(self->own, self->tangent);
    self->exact = status == TFM_OK;
    self->factor = self->exact ? self->own : self->rest;
    return status;
}

tfm_status newton_linearize(newton *self) {
    if (self->exact) return TFM_OK;
    TRY(assemble_tangent(self));
    return factor_tangent(self);
}

/* Apply the factor to the residual, and give the product of the two: about twice the energy that is left to gain. */
static tfm_status precondition(newton *self, double *product) {
    vector_copy(self->gel->size, self->residual, self->preconditioned);
    TRY(cholesky_solve(self->factor, self->workspace, 1, self->preconditioned));
    *product = vector_dot(self->gel->size, self->residual, self->preconditioned);
    return TFM_OK;
}

static tfm_status measure_residual(newton *self, const double *load, double *decrement) {
    vector_copy(self->gel->size, load, self->residual);
    vector_add(self->gel->size, -1, self->now.force, self->residual);
    return precondition(self, decrement);
}

/* Reduce the residual's product from `product` to `goal`, or stop at a direction of negative curvature. `slow` says
 * that neither happened in time. */
static tfm_status conjugate_gradients(newton *self, double product, double goal, bool *slow) {
    int64_t n = self->gel->size;
    vector_copy(n, self->preconditioned, self->direction);
    vector_zero(n, self->step);
    *slow = false;
    for (int k = 0; k < MOST_INNER_STEPS; k++) {
        sparse_apply(self->tangent, 1, self->direction, self->product);
        double curvature = vector_dot(n, self->direction, self->product), previous = product;
        if (!(curvature > 0)) {
            if (k == 0) vector_copy(n, self->direction, self->step);
            return TFM_OK;
        }
        vector_add(n, product / curvature, self->direction, self->step);
        vector_add(n, -product / curvature, self->product, self->residual);
        TRY(precondition(self, &product));
        if (product <= goal) return TFM_OK;
        vector_mix(n, 1, self->preconditioned, product / previous, self->direction);
    }
    *slow = true;
    return TFM_OK;
}

static tfm_status choose_step(newton *self, const double *load, double decrement, double goal) {
    if (!self->exact) {
        bool slow = false;
        TRY(assemble_tangent(self));
        TRY(conjugate_gradients(self, decrement, goal, &slow));
        if (!slow) return TFM_OK;
        tfm_status status = factor_tangent(self);
        if (status != TFM_OK) return status == TFM_ERROR_NUMERICAL ? TFM_OK : status;
        TRY(measure_residual(self, load, &decrement));
    }
    vector_copy(self->gel->size, self->preconditioned, self->step);
    return TFM_OK;
}

/* Halve the step until the potential energy falls enough, as far as rounding lets us tell. An inverted cell has an
 * infinite energy. */
static tfm_status search_line(newton *self, const double *load) {
    int64_t n = self->gel->size;
    double work = vector_dot(n, load, self->step), slope = vector_dot(n, self->now.force, self->step) - work;
    double rounding = 16 * DBL_EPSILON * (self->gel->rigidity + 64 * fabs(self->now.energy)), length = 1;
    for (int k = 0; k <= MOST_HALVINGS; k++, length /= 2) {
        vector_copy(n, self->now.displacement, self->trial.displacement);
        vector_add(n, length, self->step, self->trial.displacement);
        TRY(evaluate(self, &self->trial));
        double change = self->trial.energy - self->now.energy - length * work;
        if (!isfinite(change) || change > 1e-4 * length * slope + rounding) continue;
        configuration left = self->now;
        self->now = self->trial;
        self->trial = left;
        self->exact = false;
        return TFM_OK;
    }
    return FAIL(TFM_ERROR_NUMERICAL, "no step lowers its energy without crushing a cell");
}

tfm_status newton_minimize(newton *self, const double *load, double tolerance) {
    double rounding = 256 * DBL_EPSILON * DBL_EPSILON * self->gel->rigidity, previous = INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
        double decrement = 0;
        TRY(measure_residual(self, load, &decrement));
        double scale = fmax(decrement, vector_dot(self->gel->size, load, self->now.displacement));
        double error = decrement == 0 ? 0 : sqrt(decrement / scale), enough = tolerance * tolerance * scale + rounding;
        if (step > 0 && (decrement <= enough || (error < acceptable && decrement >= previous))) return TFM_OK;
        TRY(progress(self->options, "equilibrium", self->steps++, error));
        /* Solving as accurately as the error is small keeps the convergence quadratic. */
        TRY(choose_step(self, load, decrement, fmax(decrement * fmin(0.01, error * error), enough / 4)));
        TRY(search_line(self, load));
        previous = decrement;
    }
    return FAIL(TFM_ERROR_NUMERICAL, "Newton's method does not converge");
}
