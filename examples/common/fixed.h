/* Fixed-point helpers. Q15 means that 32768 stands for 1; an angle of 65536 is a full turn. */
#ifndef FIXED_H
#define FIXED_H

#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

INLINE int32_t absolute(int32_t value) { return value < 0 ? -value : value; }
INLINE int32_t smaller(int32_t a, int32_t b) { return a < b ? a : b; }
INLINE int32_t larger(int32_t a, int32_t b) { return a > b ? a : b; }
INLINE int32_t clamp(int32_t value, int32_t low, int32_t high) { return larger(low, smaller(value, high)); }
INLINE int32_t q15(int32_t a, int32_t b) { return (int32_t)(((int64_t)a * b) >> 15); }
INLINE int32_t median3(int32_t a, int32_t b, int32_t c) { return larger(smaller(a, b), smaller(larger(a, b), c)); }
INLINE int32_t low_pass(int32_t state, int32_t input, int32_t gain) { return state + q15(input - state, gain); }
INLINE int32_t slew(int32_t from, int32_t to, int32_t step) { return from + clamp(to - from, -step, step); }

/* A counter that rises fast while a fault lasts and heals slowly. */
INLINE int32_t debounce(int32_t count, int faulty) { return clamp(count + (faulty ? 8 : -1), 0, 255); }

INLINE int32_t sine(int32_t angle)
{
    int32_t x = (int16_t)angle;
    if (absolute(x) > 16384) {
        x = (x < 0 ? -32768 : 32768) - x;
    }
    x *= 2;
    int32_t square = q15(x, x);
    return q15(x, 51456 - q15(square, 21043 - q15(square, 2355)));
}

INLINE int32_t cosine(int32_t angle) { return sine(angle + 16384); }

INLINE uint32_t square_root(uint32_t value)
{
    uint32_t root = 0;
    for (int bit = 15; bit >= 0; bit--) {
        uint32_t trial = root | (1u << bit);
        if (trial * trial <= value) {
            root = trial;
        }
    }
    return root;
}

/* SAE J1850. */
INLINE uint32_t crc8(uint32_t crc, uint32_t byte)
{
    crc ^= byte & 0xFF;
    for (int bit = 0; bit < 8; bit++) {
        crc = ((crc << 1) ^ (crc & 0x80 ? 0x1D : 0)) & 0xFF;
    }
    return crc;
}

struct point { int16_t x, y; };

/* A curve through points of rising x, flat beyond its ends. */
INLINE int32_t interpolate(const struct point *curve, int count, int32_t x)
{
    x = larger(x, curve[0].x);
    for (int i = 1; i < count; i++) {
        if (x < curve[i].x) {
            return curve[i - 1].y + (curve[i].y - curve[i - 1].y) * (x - curve[i - 1].x) / (curve[i].x - curve[i - 1].x);
        }
    }
    return curve[count - 1].y;
}

#define CURVE(points, x) interpolate(points, COUNT(points), x)

/* A second-order section with Q14 coefficients. */
struct section { int16_t b0, b1, b2, a1, a2; };
struct delays { int32_t first, second; };

INLINE int32_t biquad(const struct section *c, struct delays *z, int32_t input)
{
    int32_t output = clamp(q15(2 * c->b0, input) + z->first, -32768, 32767);
    z->first = q15(2 * c->b1, input) - q15(2 * c->a1, output) + z->second;
    z->second = q15(2 * c->b2, input) - q15(2 * c->a2, output);
    return output;
}

struct gains { int32_t proportional, integral, derivative, limit; };
struct pid { int32_t sum, error, slope; };

/* Q15 gains. The integral stands still while the output is limited. */
INLINE int32_t pid_step(const struct gains *gains, struct pid *pid, int32_t error)
{
    pid->slope = low_pass(pid->slope, error - pid->error, 8192);
    pid->error = error;
    int32_t sum = pid->sum + q15(gains->integral, error);
    int32_t wanted = q15(gains->proportional, error) + sum + q15(gains->derivative, pid->slope);
    int32_t output = clamp(wanted, -gains->limit, gains->limit);
    if (output == wanted) {
        pid->sum = sum;
    }
    return output;
}

#endif
