/* What compilers make of ordinary C: integers of every size, switches, calls, aggregates and floating point. */
#include <stdarg.h>
#include "check.h"

struct __attribute__((packed)) frame { uint8_t kind; uint32_t value; int16_t trim; unsigned low : 5; int high : 11; };
struct pose { int64_t x; double angle; int8_t tags[11]; };

static __attribute__((noinline)) int64_t calculate(unsigned which, int64_t a, int64_t b)
{
    switch (which) {
    case 0: return (int64_t)((uint64_t)a * (uint64_t)b);
    case 1: return a / (b | 2);
    case 2: return (int64_t)((uint64_t)a % ((uint64_t)b | 1));
    case 3: return a >> (b & 63);
    case 4: return (int64_t)((uint64_t)a << (b & 63));
    case 5: return (int32_t)a % ((int16_t)b | 2);
    case 6: return (uint32_t)a / ((uint8_t)b + 1u);
    case 7: return (int64_t)(int32_t)a * (int32_t)b;
    case 8: return __builtin_clzll((uint64_t)a | 1) + __builtin_ctz((unsigned)b | 1u << 31) + __builtin_popcountll((uint64_t)b);
    case 9: return (int64_t)__builtin_bswap64((uint64_t)a) ^ ((int8_t)b < (int8_t)a);
    case 10: return (int64_t)((float)(int32_t)a / 3.0f * 1.5f + (float)(uint16_t)b);
    case 11: return (int64_t)((double)a / 7.0 - (double)(uint32_t)b * 0.1);
    default: return a < b ? a : b;
    }
}

static unsigned fibonacci(unsigned n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static unsigned triple(unsigned n) { return 3 * n; }

static unsigned (*volatile const steps[])(unsigned) = { fibonacci, triple };

static __attribute__((noinline)) double sum(int count, ...)
{
    va_list list;
    double total = 0;
    va_start(list, count);
    while (count-- > 0) {
        total += va_arg(list, int);
        total *= va_arg(list, double);
    }
    va_end(list);
    return total;
}

static __attribute__((noinline)) struct pose moved(struct pose pose, const struct frame *frame)
{
    pose.x += (int64_t)frame->value * frame->trim + frame->high;
    pose.angle = pose.angle > 10 ? -pose.angle / 3 : pose.angle + frame->low;
    pose.tags[frame->kind % 11] ^= (int8_t)frame->trim;
    return pose;
}

int main(void)
{
    static struct frame frames[7];
    struct pose pose = { 1, 0.5, { 1, 2, 3 } };
    for (unsigned round = 0; round < 6; round++) {
        for (unsigned which = 0; which < 13; which++) {
            int64_t a = (int64_t)random_bits() >> (round * 9);
            fold((uint64_t)calculate(which, a, (int64_t)random_bits() >> (which * 4)));
        }
        uint64_t bits = random_bits();
        frames[round] = (struct frame){ (uint8_t)bits, (uint32_t)(bits >> 8), (int16_t)(bits >> 40), bits >> 59, (int)(bits % 2000) - 1000 };
        pose = moved(pose, &frames[round]);
        int scratch[round + 1];
        for (unsigned i = 0; i <= round; i++) {
            scratch[i] = (int)steps[i & 1](i + 4) + pose.tags[i];
        }
        fold((uint64_t)(pose.x + scratch[bits % (round + 1)]));
        fold((uint64_t)(int64_t)sum(5, 1, 1.5, 2, pose.angle, 3, -0.25, 4, 8.0, (int)round, 1000.0));
        flush();
    }
    return 0;
}
