/* The project's own unit test. */
#include "cell.h"

#include <stdio.h>

int main(void) {
    double share = 0;
    if (recovered_share("10kPa", &share) != TFM_OK || !(share > 0.9 && share < 1.1)) {
        printf("%g of the strain energy was recovered. %s\n", share, tfm_last_error());
        return 1;
    }
    if (recovered_share("soft", &share) != TFM_ERROR_OPTION) return 1;
    printf("libtfm %s works\n", tfm_version());
    return 0;
}
