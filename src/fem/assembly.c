/* Each thread owns a range of rows and visits every cell that touches one. So no two threads write to one place, and
 * each entry is summed in the same order however the rows are divided. */
#include "fem/kinematics.h"

#include "base/machine.h"
#include "linalg/vector.h"

#include <math.h>
#include <string.h>

/* Fewer unknowns than this do not pay for starting a thread. */
enum { SMALLEST_SHARE = 2000 };

/* Up to this many times mu, lambda does not hinder Newton's method. */
static const double harmless_lambda = 10;

typedef struct job {
    const body *gel;
    const assembly *wanted;
    int shares;
    int32_t failure; /* of a caller's law, which runs in a single share */
} job;

typedef struct cell_sums {
    double energy, force[3][MOST_NODES];
    double tangent[MOST_NODES][3][3][MOST_NODES]; /* [a][i][k][b] couples component i of node a to k of b */
} cell_sums;

INLINE void add_force(int64_t d, int64_t n, double weight, const point_state *restrict point,
                      const double *restrict stress, cell_sums *restrict sums) {
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
            for (int a = 0; a < n; a++) sums->force[i][a] += weight * stress[i * d + j] * point->gradient[j][a];
}

/* K_aikb += weight G_ja A_ijkl G_lb */
INLINE void add_tangent(int64_t d, int64_t n, double weight, const point_state *restrict point,
                        const double *restrict moduli, cell_sums *restrict sums) {
    for (int i = 0; i < d; i++)
        for (int k = 0; k < d; k++) {
            double half[3][MOST_NODES];
            for (int j = 0; j < d; j++) {
                const double *row = moduli + ((i * d + j) * d + k) * d;
                for (int b = 0; b < n; b++) {
                    double sum = row[0] * point->gradient[0][b];
                    for (int l = 1; l < d; l++) sum += row[l] * point->gradient[l][b];
                    half[j][b] = weight * sum;
                }
            }
            for (int a = 0; a < n; a++)
                for (int b = 0; b < n; b++) {
                    double sum = sums->tangent[a][i][k][b];
                    for (int j = 0; j < d; j++) sum += point->gradient[j][a] * half[j][b];
                    sums->tangent[a][i][k][b] = sum;
                }
        }
}

/* Take out of the moduli the pressure of the volume that the step from `before` has changed beyond first order. */
INLINE void discount_pressure(int64_t d, double bulk, const double *before, const double *deformation, double *moduli) {
    double c[9], predicted = small_cofactors(d, before, c);
    for (int m = 0; m < d * d; m++) predicted += c[m] * (deformation[m] - before[m]);
    double pressure = bulk * (1 - predicted / small_cofactors(d, deformation, c));
    UNROLL
    for (int m = 0; m < d * d; m++) {
        UNROLL
        for (int n = 0; n < d * d; n++)
            moduli[m * d * d + n] -= pressure * (c[m] * c[n] - c[m / d * d + n % d] * c[n / d * d + m % d]);
    }
}

INLINE int32_t integrate(int64_t d, int64_t n, const job *work, int64_t cell, const cell_state *state,
                         cell_sums *sums) {
    const assembly *wanted = work->wanted;
    const quadrature *rule = &work->gel->rule;
    const material *gel = &work->gel->materials[work->gel->regions[cell] - 1];
    double bulk = wanted->origin ? gel->lambda - harmless_lambda * gel->mu : 0;
    cell_state origin = *state;
    if (bulk > 0) gather_cell(d, n, work->gel, cell, wanted->origin, &origin);
    memset(sums, 0, offsetof(cell_sums, tangent));
    if (wanted->tangent) memset(sums->tangent, 0, sizeof *sums->tangent * (size_t)n);
    for (int q = 0; q < rule->count; q++) {
        point_state point, before;
        double energy = 0, stress[9], storage[81], *moduli = wanted->tangent ? storage : NULL;
        deform(d, n, state, &rule->at[q], &point);
        if (!gel->linear && !(small_determinant(d, point.deformation) > 0)) {
            sums->energy = INFINITY;
            return 0;
        }
        int32_t code = gel->law(gel, point.deformation, &energy, stress, moduli);
        if (code != 0) return code;
        double weight = rule->weight[q] * point.measure;
        sums->energy += weight * energy;
        if (wanted->force) add_force(d, n, weight, &point, stress, sums);
        if (!moduli) continue;
        if (bulk > 0) {
            deform(d, n, &origin, &rule->at[q], &before);
            discount_pressure(d, bulk, before.deformation, point.deformation, moduli);
        }
        for (int m = 0; m < d * d; m++) moduli[m * d * d + m] += wanted->shift * gel->mu;
        add_tangent(d, n, weight, &point, moduli, sums);
    }
    return 0;
}

INLINE void scatter_node(int64_t d, int64_t n, const job *work, int64_t cell, int a, const cell_state *state,
                         const cell_sums *sums) {
    const assembly *wanted = work->wanted;
    const int32_t *offset = work->gel->pairs.offset + (cell * n + a) * n;
    for (int i = 0; i < d; i++) {
        int64_t row = state->free_number[a] * d + i;
        if (wanted->force) wanted->force[row] += sums->force[i][a];
        if (!wanted->tangent) continue;
        double *entries = wanted->tangent->value + wanted->tangent->start[row];
        for (int b = 0; b < n; b++)
            for (int k = 0; k < d && state->free_number[b] >= 0; k++)
                entries[offset[b] * d + k] += sums->tangent[a][i][k][b];
    }
}

/* The energy of a cell is stored by the owner of its last free node. */
INLINE void assemble_rows(int64_t d, int64_t n, job *work, int64_t begin, int64_t end) {
    const body *gel = work->gel;
    for (int64_t s = 0; s < gel->cells.cell_count; s++) {
        int64_t cell = gel->sweep[s], last = -1;
        bool touched = false;
        for (int a = 0; a < n; a++) {
            int32_t number = gel->free_number[gel->cells.cells[cell * n + a]];
            touched |= number >= begin && number < end;
            last = number > last ? number : last;
        }
        if (!touched) continue;
        cell_state state;
        cell_sums sums;
        gather_cell(d, n, gel, cell, work->wanted->displacement, &state);
        int32_t code = integrate(d, n, work, cell, &state, &sums);
        if (code != 0) {
            work->failure = code;
            return;
        }
        if (work->wanted->energies && last < end) work->wanted->energies[s] = sums.energy;
        for (int a = 0; a < n; a++)
            if (state.free_number[a] >= begin && state.free_number[a] < end)
                scatter_node(d, n, work, cell, a, &state, &sums);
    }
}

static void assemble_share(void *context, int share) {
    job *work = context;
    const element *kind = &work->gel->cells.kind;
    int64_t count = work->gel->free_count, begin = count * share / work->shares,
            end = count * (share + 1) / work->shares;
    int64_t d = kind->dimension;
    sparse *tangent = work->wanted->tangent;
    if (work->wanted->force) vector_zero((end - begin) * d, work->wanted->force + begin * d);
    if (tangent)
        vector_zero(tangent->start[end * d] - tangent->start[begin * d], tangent->value + tangent->start[begin * d]);
    if (d == 2 && kind->order == 1) assemble_rows(2, 3, work, begin, end);
    else if (d == 2) assemble_rows(2, 6, work, begin, end);
    else if (kind->order == 1) assemble_rows(3, 4, work, begin, end);
    else assemble_rows(3, 10, work, begin, end);
}

tfm_status body_assemble(const body *self, const assembly *wanted) {
    int64_t most = self->materials->callback ? 1 : self->size / SMALLEST_SHARE;
    job work = {self, wanted, most < 1 ? 1 : most < self->threads ? (int)most : self->threads, 0};
    parallel_for(work.shares, work.shares, assemble_share, &work);
    return work.failure ? material_failure(work.failure) : TFM_OK;
}
