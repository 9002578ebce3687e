#include "base/units.h"

#include "base/status.h"
#include "base/text.h"

#include <string.h>

static const struct {
    const char *unit, *target;
    double factor;
} units[] = {
    {"um", "um", 1},        {"\u00b5m", "um", 1}, {"\u03bcm", "um", 1},  {"micron", "um", 1},
    {"microns", "um", 1},   {"nm", "um", 1e-3},   {"mm", "um", 1e3},     {"cm", "um", 1e4},
    {"m", "um", 1e6},       {"Pa", "Pa", 1},      {"kPa", "Pa", 1e3},    {"MPa", "Pa", 1e6},
    {"s", "s", 1},          {"ms", "s", 1e-3},    {"us", "s", 1e-6},     {"\u00b5s", "s", 1e-6},
    {"min", "s", 60},       {"h", "s", 3600},     {"um/Pa", "um/Pa", 1}, {"\u00b5m/Pa", "um/Pa", 1},
    {"m/Pa", "um/Pa", 1e6}, {"%", "", 1e-2},
};

bool unit_factor(const char *unit, const char *target, double *factor) {
    /* Case is free, except that a millipascal must not pass for a megapascal. */
    if (unit[0] == 'm' && names_match(unit, "mPa")) return false;
    for (int i = 0; i < COUNT_OF(units); i++)
        if (names_match(unit, units[i].unit) && strcmp(target, units[i].target) == 0) {
            *factor = units[i].factor;
            return true;
        }
    return false;
}
