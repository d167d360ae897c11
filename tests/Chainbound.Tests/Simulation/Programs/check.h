/* A trace shows only addresses, so each bit of a result is made to steer a branch. */
#include <stdint.h>

static volatile int sink;

static __attribute__((noinline)) void steer32(uint32_t bits)
{
    for (; bits != 0; bits >>= 1) {
        if (bits & 1) {
            sink = 1;
        }
    }
}

static __attribute__((noinline, unused)) void steer(uint64_t bits)
{
    steer32((uint32_t)bits);
    steer32((uint32_t)(bits >> 32));
}

/* Many results are folded into one before they steer, to keep traces short. Any single wrong result changes it. */
static uint32_t digest;

static inline __attribute__((always_inline)) void fold(uint64_t bits)
{
    digest = ((digest << 5 | digest >> 27) + (uint32_t)bits) * 2654435761u + (uint32_t)(bits >> 32);
}

static __attribute__((noinline, unused)) void flush(void)
{
    steer32(digest);
    digest = 0;
}

static uint64_t random_state = 0x9E3779B97F4A7C15u;

static __attribute__((noinline, unused)) uint64_t random_bits(void)
{
    random_state ^= random_state << 13;
    random_state ^= random_state >> 7;
    random_state ^= random_state << 17;
    return random_state;
}

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
