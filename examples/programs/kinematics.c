/* The joint angles of a six-legged walker from the places of its feet, with CORDIC. Lengths are in 0.1 mm. */
#include "../common/fixed.h"

enum { LEGS = 6, HIP = 300, THIGH = 850, SHIN = 1200 };

struct { int32_t x, y, z; } feet[LEGS] = {{1900, 1300, -900}, {100, 2000, -700}, {-1800, 1400, -900}, {-1900, -1300, -700}, {0, -2100, -900}, {1800, -1400, -700}};
int32_t body_turn = 600;
int32_t joints[LEGS][3], out_of_reach;

static const struct { int16_t x, y, angle; } mounts[LEGS] = {
    {900, 500, 8192}, {0, 650, 16384}, {-900, 500, 24576}, {-900, -500, -24576}, {0, -650, -16384}, {900, -500, -8192},
};
static const int16_t arctangents[12] = {8192, 4836, 2555, 1297, 651, 326, 163, 81, 41, 20, 10, 5};

struct polar { int32_t length, angle; };

static __attribute__((noinline)) struct polar to_polar(int32_t x, int32_t y)
{
    int32_t angle = x < 0 ? 32768 : 0;
    y = (x < 0 ? -y : y) * 16;
    x = absolute(x) * 16;
#pragma GCC unroll 12
    for (int i = 0; i < COUNT(arctangents); i++) {
        int32_t along = x >> i, across = y >> i;
        x += absolute(across);
        angle += y < 0 ? -arctangents[i] : arctangents[i];
        y += y < 0 ? along : -along;
    }
    return (struct polar){q15(x, 19898) / 16, (int16_t)angle};
}

/* The angle of a triangle between the sides a and b. */
static __attribute__((noinline)) int32_t corner(int32_t a, int32_t b, int32_t opposite)
{
    int32_t cos = clamp((a * a + b * b - opposite * opposite) / larger(a * b / 2048, 1), -4096, 4096);
    return to_polar(cos, square_root(4096 * 4096 - cos * cos)).angle & 0xFFFF;
}

int main(void)
{
    int32_t c = cosine(body_turn), s = sine(body_turn);
    for (int leg = 0; leg < LEGS; leg++) {
        struct polar above = to_polar(q15(feet[leg].x, c) + q15(feet[leg].y, s) - mounts[leg].x, q15(feet[leg].y, c) - q15(feet[leg].x, s) - mounts[leg].y);
        struct polar side = to_polar(above.length - HIP, feet[leg].z);
        int32_t reach = clamp(side.length, SHIN - THIGH + 20, SHIN + THIGH - 20);
        out_of_reach += reach != side.length;
        joints[leg][0] = slew(joints[leg][0], (int16_t)(above.angle - mounts[leg].angle), 900);
        joints[leg][1] = slew(joints[leg][1], side.angle + corner(THIGH, reach, SHIN), 900);
        joints[leg][2] = slew(joints[leg][2], corner(THIGH, SHIN, reach) - 32768, 900);
    }
    return 0;
}
