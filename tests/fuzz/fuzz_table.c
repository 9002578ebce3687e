/* Text tables of every kind. The input is also read as one number, which must agree with strtod. */
#include "fuzz/readers.h"
#include "io/decimal.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char number[64] = "", mark = 0;
    double value = 0;
    if (size > 0) memcpy(number, bytes, size < sizeof number ? size : sizeof number - 1);
    if (decimal_parse(number, number + strcspn(number, " \n"), &value, &mark) && mark != ',' &&
        value != strtod(number, NULL))
        abort();
    read_as_file(bytes, size);
    return 0;
}
