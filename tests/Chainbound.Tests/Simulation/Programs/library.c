/* The C library's own routines, many of them written in assembly or with care for the floating-point flags. */
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "check.h"

static char text[160] __attribute__((aligned(16)));
static char copy[160] __attribute__((aligned(16)));
static jmp_buf escape;

static void fold_text(const char *letters)
{
    while (*letters != 0) {
        fold((uint8_t)*letters++);
    }
    flush();
}

static void fold_double(double value)
{
    union { double value; uint64_t bits; } both = { value };
    fold(both.bits);
}

static int compare(const void *left, const void *right) { return (*(const int *)left > *(const int *)right) - (*(const int *)left < *(const int *)right); }

static void strings(void)
{
    for (unsigned skew = 0; skew < 9; skew++) {
        memset(copy + skew, 'a' + (int)skew, 70);
        strcpy(text + skew, "a wheel turns, a sensor counts its teeth, and a brake lets go");
        memcpy(copy + 2 * skew, text + skew, 17 + 5 * skew);
        memmove(copy + 3, copy + skew, 40);
        fold(strlen(copy + skew) + (unsigned)(strchr(text + skew, 'k') - text) + (unsigned)(strstr(text + skew, "teeth") - text));
        fold((uint64_t)((strcmp(text + skew, copy + skew) > 0) + 2 * (memcmp(text, copy, 9) > 0) + 4 * (strncmp(text + 8, copy + 8, skew) == 0)));
    }
    fold_text(copy);
}

static void sorting(void)
{
    static int numbers[40];
    for (unsigned i = 0; i < COUNT(numbers); i++) {
        numbers[i] = (int)random_bits() % 1000;
    }
    int key = numbers[7];
    qsort(numbers, COUNT(numbers), sizeof numbers[0], compare);
    steer32((uint32_t)((int *)bsearch(&key, numbers, COUNT(numbers), sizeof key, compare) - numbers));
}

static void formatting(void)
{
    snprintf(text, sizeof text, "%d %08x %-7s|%c %lld %.5f %e %g", -1234, 0xBEEFu, "brake", '!', 1LL << 40, 3.14159265, -2.5e-17, 1e21);
    fold_text(text);
    int whole;
    sscanf("  -77 rest", "%d %s", &whole, copy);
    fold((uint64_t)(whole + strtol("99999999999999999999999", NULL, 10) / 2 + errno));
    fold_double(strtod("6.02214076e23", NULL));
    fold_text(copy);
}

static void mathematics(void)
{
    static double (*const wide[])(double) = { sin, cos, tan, exp, log, sqrt, cbrt, atan, tanh, floor, rint, nearbyint, round, log1p, erf };
    static float (*const narrow[])(float) = { sinf, cosf, expf, logf, sqrtf, asinf, ceilf, nearbyintf };
    static const volatile double values[] = { 0.3, -2.5, 1234.567, 1e-310, 1e22 };
    for (unsigned i = 0; i < COUNT(values); i++) {
        for (unsigned f = 0; f < COUNT(wide); f++) {
            fold_double(wide[f](values[i]));
        }
        for (unsigned f = 0; f < COUNT(narrow); f++) {
            fold_double(narrow[f]((float)values[i]));
        }
        fold_double(pow(fabs(values[i]), 1.7) + fmod(values[i], 1e3) + hypot(values[i], 2) + atan2(values[i], -1));
        flush();
    }
}

int main(void)
{
    if (setjmp(escape) == 0) {
        strings();
        sorting();
        longjmp(escape, 1);
    }
    formatting();
    mathematics();
    return 0;
}
