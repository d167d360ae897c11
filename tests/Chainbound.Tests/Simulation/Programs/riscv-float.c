/* Every F and D instruction, with its flags, in every rounding mode, on special values and on badly boxed ones. */
#include <fenv.h>
#include "check.h"

#define BOXED(bits) (0xFFFFFFFF00000000u | (bits))
#define VALUES 16

static const uint64_t values_s[VALUES] = {
    BOXED(0), BOXED(0x80000000), BOXED(0x3F800000), BOXED(0xC0200000), BOXED(0x3EAAAAAB), BOXED(0x33800000), BOXED(0x7F7FFFFF), BOXED(0x00800001),
    BOXED(0x80000003), BOXED(0x7F800000), BOXED(0xFF800000), BOXED(0xFFC00123), BOXED(0x7F800001), BOXED(0x4F000000), BOXED(0xDF000000), 0x7FFFFFFF3F800000,
};
static const uint64_t values_d[VALUES] = {
    0, 0x8000000000000000, 0x3FF0000000000000, 0xC004000000000000, 0x3FD5555555555555, 0x3CA0000000000000, 0x7FEFFFFFFFFFFFFF, 0x0010000000000001,
    0x8000000000000003, 0x7FF0000000000000, 0xFFF0000000000000, 0xFFF8000000000123, 0x7FF0000000000001, 0x41DFFFFFFFE00000, 0x43E0000000000000, 0x380FFFFFF0000001,
};

static uint64_t result;

/* All pairs are tried, each in one of the five modes; single operands are tried in all of them. */
static __attribute__((noinline)) void on_values(void (*operation)(const uint64_t *, const uint64_t *, const uint64_t *), const uint64_t *values, unsigned seconds)
{
    for (unsigned i = 0; i < VALUES; i++) {
        for (unsigned j = 0; j < seconds; j++) {
            unsigned long state = (i + j) % 5 << 5 | (j == 3 ? 8 : 0);
            __asm__ volatile("fscsr %0" : : "r"(state));
            operation(&values[i], &values[j], &values[(3 * i + 5 * j) % VALUES]);
            __asm__ volatile("frcsr %0" : "=r"(state));
            fold(result + state);
        }
    }
    flush();
}

#if __riscv_xlen == 64
#define LOAD "ld"
#define STORE "sd"
#else
#define LOAD "lw"
#define STORE "sw"
#endif

#define TEST(text, format, seconds) { \
    void operation(const uint64_t *a, const uint64_t *b, const uint64_t *c) { \
        __asm__ volatile("fld ft0, 0(%0); fld ft1, 0(%1); fld ft2, 0(%2); " LOAD " t6, 0(%0); " text \
            : : "r"(a), "r"(b), "r"(c), "r"(&result) : "ft0", "ft1", "ft2", "t6", "memory"); \
    } \
    on_values(operation, values_##format, seconds); \
}
#define FLOAT(text, format, seconds) TEST(text "; fsd ft0, 0(%3)", format, seconds)
#define INTEGER(text, format, seconds) TEST(text "; " STORE " t6, 0(%3)", format, seconds)
#define BINARY(name, f) FLOAT(#name "." #f " ft0, ft0, ft1", f, VALUES)
#define FUSED(name, f) FLOAT(#name "." #f " ft0, ft0, ft1, ft2", f, VALUES)
#define COMPARE(name, f) INTEGER(#name "." #f " t6, ft0, ft1", f, VALUES)
#define CONVERT(type, f) INTEGER("fcvt." #type "." #f " t6, ft0", f, 5) FLOAT("fcvt." #f "." #type " ft0, t6", d, 5)
#define ALL(f) \
    BINARY(fadd, f) BINARY(fsub, f) BINARY(fmul, f) BINARY(fdiv, f) BINARY(fmin, f) BINARY(fmax, f) BINARY(fsgnj, f) BINARY(fsgnjn, f) BINARY(fsgnjx, f) \
    FUSED(fmadd, f) FUSED(fmsub, f) FUSED(fnmadd, f) FUSED(fnmsub, f) COMPARE(feq, f) COMPARE(flt, f) COMPARE(fle, f) CONVERT(w, f) CONVERT(wu, f) \
    FLOAT("fsqrt." #f " ft0, ft0", f, 5) FLOAT("fmv." #f " ft0, ft0", f, 1) INTEGER("fclass." #f " t6, ft0", f, 1) \
    FLOAT("fdiv." #f " ft0, ft0, ft1, rup", f, 5) FLOAT("fmadd." #f " ft0, ft0, ft1, ft2, rdn", f, 5) INTEGER("fcvt.w." #f " t6, ft0, rmm", f, 2)
#define CONTROL(name) \
    INTEGER("andi t6, t6, 0x7B; csrrw t6, " #name ", t6", s, 5) INTEGER("csrrs t6, " #name ", t6", s, 5) INTEGER("csrrc t6, " #name ", t6", s, 5) \
    INTEGER("csrrwi t6, " #name ", 0", s, 5) INTEGER("csrrsi t6, " #name ", 17", s, 5) INTEGER("csrrci t6, " #name ", 9", s, 5)

int main(void)
{
    ALL(s) ALL(d) CONTROL(fflags) CONTROL(frm) CONTROL(fcsr)
    FLOAT("fcvt.s.d ft0, ft0", d, 5) FLOAT("fcvt.d.s ft0, ft0", s, 5) FLOAT("fmv.w.x ft0, t6", d, 1) INTEGER("fmv.x.w t6, ft0", s, 1)
    FLOAT("flw ft0, 4(%0)", d, 1) TEST("fsw ft0, 4(%3)", d, 1)
#if __riscv_xlen == 64
    CONVERT(l, s) CONVERT(lu, s) CONVERT(l, d) CONVERT(lu, d) FLOAT("fmv.d.x ft0, t6", d, 1) INTEGER("fmv.x.d t6, ft0", d, 1)
#endif

    static volatile double third = 3;
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    third = 1 / third;
    steer32((uint32_t)(fetestexcept(FE_ALL_EXCEPT) | fegetround() << 8));
    steer(*(volatile uint64_t *)(void *)&third);
    return 0;
}
