/* Material laws of the caller's own. */
#ifndef TFM_MATERIAL_H
#define TFM_MATERIAL_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A hyperelastic law in d = `dimension` dimensions. Given the deformation gradient F[i d + j], with det F > 0, and
 * the Lame constants of the gel at that place, store the energy density W in *energy, the first Piola-Kirchhoff
 * stress dW/dF in `stress` (d^2 numbers) and dP_ij/dF_kl in tangent[(i d + j) d^2 + k d + l]. `stress` and `tangent`
 * are NULL when they are not needed. It is called on the calling thread only. Return 0 for success. */
typedef int32_t (*tfm_material_callback)(void *user, int32_t dimension, double mu, double lambda,
                                         const double *deformation, double *energy, double *stress, double *tangent);

/* Use a law of your own in place of the option "material", or remove it with NULL. `user` must outlive every
 * handle made with these options. */
tfm_status tfm_options_set_material(tfm_options *options, tfm_material_callback law, void *user);

/* Test the law that the options select: its stress against differences of its energy, and its tangent against
 * differences of its stress. Stores the largest relative errors (either may be NULL), and returns
 * TFM_ERROR_NUMERICAL if one is too large for a correct law. */
tfm_status tfm_material_check(const tfm_options *options, int32_t dimension, double *stress_error,
                              double *tangent_error);

#ifdef __cplusplus
}
#endif

#endif
