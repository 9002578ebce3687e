/* Any bytes give a valid mesh or a message. The seeds were written by Gmsh 4.15. */
#include "cli/failure.h"
#include "cli/gmsh.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    tfm_mesh *mesh = NULL;
    cli_set_message("%s", "");
    tfm_status status = gmsh_decode((const char *)bytes, length, &mesh);
    if (status == TFM_OK ? !mesh : mesh || !*cli_message()) abort();
    tfm_mesh_destroy(mesh);
    return 0;
}
