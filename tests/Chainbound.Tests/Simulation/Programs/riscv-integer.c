/* Every integer, bit-manipulation and atomic instruction on the values at which it is most likely to go wrong. */
#include "check.h"

typedef unsigned long word;

static const word values[] = {
    0, 1, 31, 32, 63, 0x80, 0xFF00, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, (word)-1, (word)-7, (word)-1 >> 1, ~((word)-1 >> 1), (word)0x9E3779B97F4A7C15,
};

static __attribute__((noinline)) void on_pairs(word (*operation)(word, word), unsigned seconds)
{
    for (unsigned i = 0; i < COUNT(values); i++) {
        for (unsigned j = 0; j < seconds; j++) {
            fold(operation(values[i], values[j]));
        }
    }
    flush();
}

#define TEST(name, text, seconds) { \
    word name(word a, word b) { \
        static word cell[2]; \
        word result; \
        cell[0] = a; \
        __asm__ volatile(text : "=&r"(result) : "r"(a), "r"(b), "r"(cell) : "t6", "memory"); \
        return result + 3 * cell[0]; \
    } \
    on_pairs(name, seconds); \
}
#define BINARY(name) TEST(name##_, #name " %0, %1, %2", COUNT(values))
#define BINARY_WORD(name) TEST(name##_uw, #name ".uw %0, %1, %2", COUNT(values))
#define UNARY(name, text) TEST(name, text, 1)
#define CONSTANT(name, low, high) UNARY(name##_low, #name " %0, %1, " #low) UNARY(name##_high, #name " %0, %1, " #high)
#define BRANCH(name) TEST(name##_, "li %0, 0; " #name " %1, %2, 1f; li %0, 1; 1:", COUNT(values))
#define LOAD(name) UNARY(name##_, #name " %0, 0(%3)") UNARY(name##_skewed, #name " %0, 1(%3)")
#define STORE(name) TEST(name##_, #name " %2, 0(%3); li %0, 0", COUNT(values))
#define ATOMIC(name, size) TEST(name##_##size, #name "." #size ".aq %0, %2, (%3)", COUNT(values))
#define ATOMICS(size) \
    ATOMIC(amoswap, size) ATOMIC(amoadd, size) ATOMIC(amoand, size) ATOMIC(amoor, size) ATOMIC(amoxor, size) \
    ATOMIC(amomin, size) ATOMIC(amomax, size) ATOMIC(amominu, size) ATOMIC(amomaxu, size) \
    TEST(reserved_##size, "1: lr." #size " %0, (%3); sc." #size " t6, %2, (%3); bnez t6, 1b; fence; amoadd." #size " zero, %2, (%3)", 3)

int main(void)
{
    BINARY(add) BINARY(sub) BINARY(sll) BINARY(srl) BINARY(sra) BINARY(slt) BINARY(sltu) BINARY(xor) BINARY(or) BINARY(and)
    BINARY(mul) BINARY(mulh) BINARY(mulhsu) BINARY(mulhu) BINARY(div) BINARY(divu) BINARY(rem) BINARY(remu)
    CONSTANT(addi, -2048, 2047) CONSTANT(slti, -7, 32) CONSTANT(sltiu, -7, 1) CONSTANT(xori, -1, 5) CONSTANT(ori, -256, 5) CONSTANT(andi, -32, 255)
    CONSTANT(slli, 0, 31) CONSTANT(srli, 1, 31) CONSTANT(srai, 1, 31)
    BRANCH(beq) BRANCH(bne) BRANCH(blt) BRANCH(bge) BRANCH(bltu) BRANCH(bgeu)
    LOAD(lb) LOAD(lbu) LOAD(lh) LOAD(lhu) LOAD(lw) STORE(sb) STORE(sh) STORE(sw) ATOMICS(w)
    UNARY(upper, "lui %0, 0x80001") UNARY(relative, "auipc %0, 0xFFFFF") UNARY(lost, "add zero, %1, %1; lw zero, 0(%3); sub %0, zero, %1")
    UNARY(linked, "lla %0, 1f + 5; jalr %0, -4(%0); nop; 1:")

    BINARY(sh1add) BINARY(sh2add) BINARY(sh3add) BINARY(andn) BINARY(orn) BINARY(xnor) BINARY(min) BINARY(minu) BINARY(max) BINARY(maxu)
    BINARY(rol) BINARY(ror) BINARY(bclr) BINARY(bset) BINARY(binv) BINARY(bext)
    CONSTANT(rori, 0, 31) CONSTANT(bclri, 0, 31) CONSTANT(bseti, 0, 31) CONSTANT(binvi, 0, 31) CONSTANT(bexti, 0, 31)
    UNARY(clz, "clz %0, %1") UNARY(ctz, "ctz %0, %1") UNARY(cpop, "cpop %0, %1") UNARY(orc, "orc.b %0, %1") UNARY(rev8, "rev8 %0, %1")
    UNARY(sextb, "sext.b %0, %1") UNARY(sexth, "sext.h %0, %1") UNARY(zexth, "zext.h %0, %1")
#if __riscv_xlen == 64
    BINARY(addw) BINARY(subw) BINARY(sllw) BINARY(srlw) BINARY(sraw) BINARY(mulw) BINARY(divw) BINARY(divuw) BINARY(remw) BINARY(remuw)
    CONSTANT(addiw, -1, 0) CONSTANT(slliw, 0, 31) CONSTANT(srliw, 0, 31) CONSTANT(sraiw, 0, 31)
    CONSTANT(slli, 32, 63) CONSTANT(srli, 32, 63) CONSTANT(srai, 32, 63) CONSTANT(rori, 32, 63) CONSTANT(bclri, 32, 63) CONSTANT(bexti, 32, 63)
    LOAD(lwu) LOAD(ld) STORE(sd) ATOMICS(d)
    BINARY_WORD(add) BINARY_WORD(sh1add) BINARY_WORD(sh2add) BINARY_WORD(sh3add) BINARY(rolw) BINARY(rorw) CONSTANT(roriw, 0, 31)
    UNARY(clzw, "clzw %0, %1") UNARY(cpopw, "cpopw %0, %1") UNARY(slliuw, "slli.uw %0, %1, 35")

    /* QEMU 7.2 counts on into the upper half, where the manual stops at 32. */
    UNARY(ctzw, "zext.w %0, %1; ctzw %0, %0")
#endif
    return 0;
}
