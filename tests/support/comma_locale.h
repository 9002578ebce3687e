/* A host that writes 1,5 for one and a half. */
#ifndef SUPPORT_COMMA_LOCALE_H
#define SUPPORT_COMMA_LOCALE_H

/* Compile a locale with a decimal comma and make it the process's; skip the test where localedef cannot. */
void enter_comma_locale(void);

/* A cmocka teardown that returns to the C locale. */
int leave_comma_locale(void **state);

#endif
