#include "cli/failure.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char message[2048];

void cli_set_message(const char *format, ...) {
    char draft[sizeof message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(draft, sizeof draft, format, arguments);
    va_end(arguments);
    memcpy(message, draft, strlen(draft) + 1);
}

const char *cli_message(void) {
    return message;
}
