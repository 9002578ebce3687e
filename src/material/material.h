/* Material laws: the energy density W(F), with its first and second derivatives. */
#ifndef MATERIAL_MATERIAL_H
#define MATERIAL_MATERIAL_H

#include "base/report.h"

typedef struct material material;

/* The outputs are those of tfm_material_callback, and so is the result. */
typedef int32_t material_law(const material *self, const double *deformation, double *energy, double *stress,
                             double *tangent);

struct material {
    int dimension;
    double young, poisson, mu, lambda;
    double parameter; /* of a law that has one */
    bool linear;
    material_law *law;
    tfm_material_callback callback; /* NULL unless the law is the caller's, which only the calling thread may call */
    void *user;
};

/* The material that the options select, with a given modulus. Notes the Poisson ratio that it uses. */
tfm_status material_create(tfm_options *options, int dimension, double young, material *result, report *notes);

/* The error for a law that returned `code`. */
tfm_status material_failure(int32_t code);

material_law hooke_law, hyperelastic_law, neo_hookean_law, fung_law;

#endif
