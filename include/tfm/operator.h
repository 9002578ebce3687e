/* A model seen at the measured points: the map F from a traction vector to a data vector. */
#ifndef TFM_OPERATOR_H
#define TFM_OPERATOR_H

#include <tfm/base.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One map of an operator made from callbacks. Fill `output` and return 0 for success. */
typedef int32_t (*tfm_map_callback)(void *user, const double *input, int64_t input_length, double *output,
                                    int64_t output_length);

/* Observe a model at the points of `samples`. A data vector has the layout of that field's values, and its inner
 * product is the weighted sum over the values that are not missing. With `samples` NULL, data is a finite-element
 * displacement at the model's nodes, in the L2 inner product of the gel. The traction's inner product is L2, or
 * H1_0 if the option "penalty" is "h1". */
tfm_status tfm_operator_create(const tfm_options *options, const tfm_model *model, const tfm_field *samples,
                               tfm_operator **op);

/* Make an operator from callbacks, with Euclidean inner products. `derivative` is NULL for a linear map; otherwise
 * it and `adjoint` act at the point of the latest call of `forward`. `user` must outlive the operator's solvers. */
tfm_status tfm_operator_create_custom(int64_t traction_length, int64_t data_length, tfm_map_callback forward,
                                      tfm_map_callback derivative, tfm_map_callback adjoint, void *user,
                                      tfm_operator **op);

/* Release an operator. */
void tfm_operator_destroy(tfm_operator *op);

/* Get the lengths of a traction vector and of a data vector. Either output may be NULL. */
tfm_status tfm_operator_shape(const tfm_operator *op, int64_t *traction_length, int64_t *data_length);

/* Compute data = F(traction), and linearize there. A new operator is linearized at zero. */
tfm_status tfm_operator_forward(tfm_operator *op, const double *traction, int64_t traction_length, double *data,
                                int64_t data_length);

/* Compute data = F' traction, the Frechet derivative at the point of linearization. */
tfm_status tfm_operator_derivative(tfm_operator *op, const double *traction, int64_t traction_length, double *data,
                                   int64_t data_length);

/* Compute traction = F'* data, the exact adjoint of the derivative in the operator's two inner products. */
tfm_status tfm_operator_adjoint(tfm_operator *op, const double *data, int64_t data_length, double *traction,
                                int64_t traction_length);

/* Compute traction = F'^T data, the plain matrix transpose of the derivative, which general solvers expect. */
tfm_status tfm_operator_transpose(tfm_operator *op, const double *data, int64_t data_length, double *traction,
                                  int64_t traction_length);

/* Compute the inner product of two vectors of the space "traction" or "data". */
tfm_status tfm_operator_inner(tfm_operator *op, const char *space, const double *a, const double *b, int64_t length,
                              double *product);

#ifdef __cplusplus
}
#endif

#endif
