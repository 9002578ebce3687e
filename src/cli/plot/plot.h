/* A figure of a result, as PNG, SVG or PDF. */
#ifndef CLI_PLOT_PLOT_H
#define CLI_PLOT_PLOT_H

#include <tfm/result.h>

/* Check, before any work is done, that this build can draw and that the name ends in .png, .svg or .pdf. */
tfm_status plot_check(const char *path);

/* Draw what the result holds of displacement, traction, residual and convergence. `measured` is the displacement to
 * show, or NULL for the result's own. `title` may be NULL. The file appears whole or not at all. */
tfm_status plot_write(const char *path, const char *title, const tfm_field *measured, const tfm_result *result);

#endif
