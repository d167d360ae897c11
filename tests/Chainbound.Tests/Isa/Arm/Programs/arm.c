/* What compilers use ARM's special instructions for: tables, conditional execution, interworking, saturation, atomics and vectors. */
#include <string.h>
#include "check.h"

#define KEEP static __attribute__((noinline))

#if defined(__ARM_ARCH_ISA_ARM) && (defined(__ARM_ARCH_ISA_THUMB) && __ARM_ARCH_ISA_THUMB == 2)
#define IN_A32 __attribute__((target("arm")))
#define IN_THUMB __attribute__((target("thumb")))
#else
#define IN_A32
#define IN_THUMB
#endif

#define FOUR(body) body body body body
#define STIR sink = (int)value; value = value * 33 + (uint32_t)sink;

KEEP uint32_t near_cases(uint32_t choice, uint32_t value)
{
    switch (choice) {
    case 0: return value * 7;
    case 1: sink = 1; return value ^ 0x55AA55AA;
    case 2: value >>= 3; /* falls through */
    case 3: return value / 10;
    case 5: sink = 5; return ~value;
    case 6: return value % (choice + (uint32_t)sink + 1);
    case 7: return (uint32_t)__builtin_clz(value | 1);
    default: return __builtin_bswap32(value);
    }
}

/* Too far apart for a table of bytes. */
KEEP uint32_t far_cases(uint32_t choice, uint32_t value)
{
    switch (choice) {
    case 0: FOUR(FOUR(STIR)) break;
    case 1: value += 1; FOUR(FOUR(STIR STIR)) value ^= 9; break;
    case 2: value -= 7; FOUR(FOUR(STIR STIR)) value |= 64; break;
    case 3: value <<= 2; FOUR(FOUR(STIR STIR)) value += 5; break;
    case 4: sink = 4; break;
    case 5: value = 5; break;
    }
    return value;
}

KEEP IN_A32 uint32_t a32_leaf(uint32_t value) { return value > 1000 ? value - 1000 : value * 3; }
KEEP IN_THUMB uint32_t thumb_tail(uint32_t value) { return a32_leaf(value >> 20); }
KEEP IN_A32 uint32_t a32_tail(uint32_t value) { return thumb_tail(value + 77); }
static uint32_t (*volatile const mixed[])(uint32_t) = { a32_leaf, thumb_tail, a32_tail };

KEEP void arithmetic(int64_t wide, int32_t word)
{
    int16_t low = (int16_t)word, high = (int16_t)(word >> 16);
    int32_t shifted = word >> 14;
    fold((uint64_t)(shifted > 32767 ? 32767 : shifted < -32768 ? -32768 : shifted) + (uint64_t)(shifted > 255 ? 255 : shifted < 0 ? 0 : shifted));
    fold((uint64_t)((int64_t)low * high + (wide >> 2)) + (uint64_t)(((int64_t)word * low) >> 16) + (uint64_t)(((int64_t)word * shifted) >> 32));
    fold((uint64_t)(wide / (word | 1)) + (uint64_t)wide % (uint32_t)(high | 1) + ((uint64_t)wide << (word & 63)) + (uint64_t)(wide >> (high & 63)));
    fold((wide < word) + 2u * ((uint64_t)wide >= (uint64_t)word << 31) + 4u * __builtin_add_overflow(word, (int32_t)wide, &shifted));
    float narrow = (float)word / 3.0f + (float)low * 0.25f;
    double precise = (double)wide * 1e-7 - narrow;
    fold((uint64_t)(int64_t)precise + (uint32_t)(int32_t)narrow + (precise > narrow) + 2u * (narrow <= 0));
}

#if __ARM_ARCH >= 7
KEEP void machine_state(uint32_t value)
{
    static uint32_t word;
    static uint8_t byte;
    uint32_t expected = value & 1 ? word : 3, status;
    fold(__atomic_fetch_add(&word, value, __ATOMIC_SEQ_CST) + __atomic_exchange_n(&byte, (uint8_t)value, __ATOMIC_ACQ_REL));
    fold(__atomic_compare_exchange_n(&word, &expected, 9, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) + __atomic_load_n(&word, __ATOMIC_ACQUIRE));
    __asm__ volatile("msr APSR_nzcvq, %1; mrs %0, APSR" : "=r"(status) : "r"(value) : "cc");
    fold(status >> 27);
#ifdef __ARM_FP
    __asm__ volatile("vmsr fpscr, %1; vmrs %0, fpscr; vmsr fpscr, %2" : "=&r"(status) : "r"(value & 0xF3C00000), "r"(0));
    fold(status);
#endif
}
#else
KEEP void machine_state(uint32_t value) { fold(value); }
#endif

static struct { uint8_t bytes[96]; int16_t halves[96]; int32_t words[96]; } in, out;

KEEP void vectors(void)
{
    int32_t sum = 0, most = 0;
    for (int i = 0; i < 96; i++) {
        out.words[i] = (int32_t)((uint32_t)in.words[95 - i] * 5u + (uint32_t)(in.halves[i] * in.bytes[i]));
        out.halves[i] = (int16_t)(in.words[i] > 0 ? in.halves[i] >> 3 : in.bytes[i] - 7);
    }
    for (int i = 0; i < 32; i++) {
        out.bytes[i] = (uint8_t)((in.bytes[3 * i] + 2 * in.bytes[3 * i + 1] + in.bytes[3 * i + 2]) >> 2);
    }
    for (int i = 0; i < 96; i++) {
        sum += out.halves[i] + out.bytes[i];
        most = out.words[i] > most ? out.words[i] : most;
    }
    fold((uint32_t)sum + (uint32_t)most);
    in = out;
}

int main(void)
{
    for (uint32_t round = 0; round < 27; round++) {
        uint64_t bits = random_bits();
        fold(near_cases(round % 9, (uint32_t)bits) + far_cases(round % 7, (uint32_t)bits) + mixed[round % 3]((uint32_t)bits));
        arithmetic((int64_t)random_bits() >> round, (int32_t)bits >> round % 16);
        machine_state((uint32_t)(bits >> 32));
        flush();
    }
    for (unsigned i = 0; i < sizeof in; i += 8) {
        uint64_t bits = random_bits();
        memcpy((char *)&in + i, &bits, 8);
    }
    vectors();
    vectors();
    flush();
    return 0;
}
