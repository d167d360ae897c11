/* Single-precision helpers that need no library. */
#ifndef REAL_H
#define REAL_H

#include "fixed.h"

#define PI 3.14159265f

INLINE float limit(float value, float low, float high) { return value < low ? low : value > high ? high : value; }
INLINE float magnitude(float value) { return __builtin_fabsf(value); }
INLINE float root(float value) { return __builtin_sqrtf(value); }

/* For an angle within one turn of the range -pi to pi. */
INLINE float wrap(float angle) { return angle > PI ? angle - 2 * PI : angle < -PI ? angle + 2 * PI : angle; }

INLINE float sin_of(float angle)
{
    float x = wrap(angle);
    x = x > PI / 2 ? PI - x : x < -PI / 2 ? -PI - x : x;
    float square = x * x;
    return x * (1 - square * (1.0f / 6 - square * (1.0f / 120 - square * (1.0f / 5040))));
}

INLINE float cos_of(float angle) { return sin_of(angle + PI / 2); }

INLINE float angle_of(float y, float x)
{
    float rise = magnitude(y) + 1e-10f;
    float ratio = x < 0 ? (x + rise) / (rise - x) : (x - rise) / (x + rise);
    float angle = (x < 0 ? 3 * PI / 4 : PI / 4) + (0.1963f * ratio * ratio - 0.9817f) * ratio;
    return y < 0 ? -angle : angle;
}

#endif
