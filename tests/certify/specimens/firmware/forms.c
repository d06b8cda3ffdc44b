/* Sound ways to run a filter, in any arithmetic. A long double holds each product exactly. */

#include <math.h>

typedef long double wide;
enum { DIRECT_1, DIRECT_2, TRANSPOSED_2 };
enum { NEAREST, DOWN, TOWARD_ZERO };
#define MOST 64

static int is_single, rounding, rounds_products;
static wide scale;

/* `bits` is 15 or 31 in fixed point, and 0 in floats. */
void arithmetic(int bits, int single, int mode, int each)
{
    scale = bits ? ldexpl(1, bits) : 0, is_single = single, rounding = mode, rounds_products = each;
}

static wide rounded(wide x)
{
    if (!scale)
        return is_single ? (float)x : (double)x;
    x *= scale;
    wide whole = (long long)(rounding == NEAREST ? x + 0.5L : x);
    return (whole - (rounding != TOWARD_ZERO && whole > (rounding ? x : x + 0.5L))) / scale;
}

static wide plus(wide sum, wide c, wide x)
{
    if (!scale)
        return rounded(sum + rounded(c * x));
    return sum + (rounds_products ? rounded(c * x) : c * x);
}

static wide stored(wide x)
{
    x = rounded(x);
    return !scale ? x : x < -1 ? -1 : x >= 1 ? 1 - 1 / scale : x;
}

/* In place. b and a have n numbers each, and a[0] is 1. */
void direct(int form, int n, const double *b, const double *a, int count, double *samples)
{
    wide x[MOST] = {0}, y[MOST] = {0};
    for (int k = 0; k < count; k++) {
        wide input = samples[k], sum = 0;
        if (form == TRANSPOSED_2) {
            samples[k] = stored(plus(x[0], b[0], input));
            for (int j = 1; j < n; j++)
                x[j - 1] = stored(plus(plus(x[j], b[j], input), -a[j], samples[k]));
            continue;
        }
        for (int j = n - 1; j > 0; j--) {
            x[j] = x[j - 1], y[j] = y[j - 1];
            sum = plus(sum, -a[j], form == DIRECT_1 ? y[j] : x[j]);
        }
        x[0] = form == DIRECT_1 ? input : stored(plus(sum, 1, input));
        sum = form == DIRECT_1 ? sum : 0;
        for (int j = 0; j < n; j++)
            sum = plus(sum, b[j], x[j]);
        samples[k] = y[0] = stored(sum);
    }
}

/* `table` is [A B; C D], row by row. */
void state_space(int n, int m, int p, const double *table, int count, const double *u, double *y)
{
    wide now[MOST] = {0}, next[MOST];
    for (int k = 0; k < count; k++) {
        for (int j = 0; j < m; j++)
            now[n + j] = u[k * m + j];
        for (int i = 0; i < n + p; i++) {
            wide sum = 0;
            for (int j = 0; j < n + m; j++)
                sum = plus(sum, table[i * (n + m) + j], now[j]);
            next[i] = stored(sum);
        }
        for (int i = 0; i < n; i++)
            now[i] = next[i];
        for (int i = 0; i < p; i++)
            y[k * p + i] = next[n + i];
    }
}
