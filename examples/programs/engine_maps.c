/* Fuel and spark for four cylinders, from maps over speed and load and a row of correction curves. */
#include "../common/fixed.h"

enum { CYLINDERS = 4, NODES = 6 };
typedef int16_t map[NODES][NODES];

struct { int16_t rpm, manifold, knock, lambda; } strokes[CYLINDERS] = {{3100, 720, 40, 990}, {3120, 735, 310, 1010}, {3135, 750, 60, 1030}, {3150, 770, 20, 980}};
int32_t coolant = 640, intake_air = 310, battery = 13600, ambient = 985;
struct { int32_t injection, advance, dwell, cam; } commands[CYLINDERS];

static struct cylinder { int32_t film, retard; struct pid trim; } cylinders[CYLINDERS];

static const int16_t speeds[NODES] = {600, 1200, 2200, 3400, 4800, 6500}, loads[NODES] = {150, 300, 500, 700, 1000, 1800};
static const map filling = {
    {420, 510, 600, 660, 700, 720}, {470, 580, 680, 740, 790, 810}, {520, 650, 760, 830, 880, 910},
    {540, 690, 810, 890, 950, 980}, {520, 670, 800, 880, 940, 990}, {460, 600, 720, 800, 860, 920},
};
static const map spark = {
    {180, 160, 120, 80, 30, -20}, {260, 240, 190, 140, 80, 10}, {360, 330, 280, 220, 150, 70},
    {410, 380, 330, 270, 200, 110}, {430, 400, 350, 300, 240, 150}, {440, 410, 370, 320, 270, 180},
};
static const map mixture = {
    {1000, 1000, 1000, 1000, 960, 900}, {1000, 1000, 1000, 1000, 950, 880}, {1000, 1000, 1000, 1000, 930, 850},
    {1000, 1000, 1000, 980, 900, 820}, {1000, 1000, 980, 940, 860, 790}, {980, 960, 920, 880, 820, 760},
};
static const map cam = {
    {0, 0, 20, 60, 100, 120}, {0, 60, 160, 240, 300, 320}, {40, 180, 320, 400, 420, 400},
    {60, 200, 300, 340, 330, 300}, {40, 120, 180, 200, 180, 150}, {0, 40, 60, 60, 40, 20},
};
static const struct point warm_up[] = {{-300, 1650}, {0, 1320}, {400, 1090}, {800, 1000}};
static const struct point density[] = {{-300, 1210}, {0, 1075}, {200, 1000}, {800, 830}};
static const struct point altitude[] = {{600, 1060}, {850, 1020}, {1013, 1000}};
static const struct point wetting[] = {{-300, 19000}, {200, 11000}, {900, 4500}};
static const struct point dead_time[] = {{8000, 1900}, {11000, 1150}, {14000, 760}, {16000, 620}};
static const struct point charge_time[] = {{8000, 6200}, {11000, 3900}, {14000, 2700}, {16000, 2250}};
static const struct point hot_air[] = {{300, 0}, {550, 25}, {800, 70}};
static const struct point knock_level[] = {{1000, 120}, {3500, 240}, {6500, 520}};
static const struct gains trim_gains = {6000, 900, 0, 150};

/* The cell of an axis that holds the value, and how far into it the value lies, in Q15. */
struct place { int cell; int32_t part; };

INLINE struct place locate(const int16_t *axis, int32_t value)
{
    int cell = 0;
    for (int i = 1; i < NODES - 1; i++) {
        if (value >= axis[i]) {
            cell = i;
        }
    }
    return (struct place){cell, clamp((value - axis[cell]) * 32768 / (axis[cell + 1] - axis[cell]), 0, 32768)};
}

INLINE int32_t look_up(const map table, struct place row, struct place column)
{
    const int16_t *low = &table[row.cell][column.cell], *high = &table[row.cell + 1][column.cell];
    return low_pass(low_pass(low[0], low[1], column.part), low_pass(high[0], high[1], column.part), row.part);
}

int main(void)
{
    for (int c = 0; c < CYLINDERS; c++) {
        struct cylinder *cylinder = &cylinders[c];
        struct place speed = locate(speeds, strokes[c].rpm), load = locate(loads, strokes[c].manifold);
        int32_t air = look_up(filling, speed, load) * strokes[c].manifold / 1000 * CURVE(density, intake_air) / 1000 * CURVE(altitude, ambient) / 1000;
        int32_t lambda = larger(look_up(mixture, speed, load), 700);
        int32_t trim = lambda > 970 && coolant > 400 ? pid_step(&trim_gains, &cylinder->trim, strokes[c].lambda - lambda) : 0;
        int32_t fuel = air * 9 * (CURVE(warm_up, coolant) + trim) / lambda;

        /* Some fuel stays on the port's wall, and comes off in later strokes. */
        int32_t deposit = CURVE(wetting, coolant), returned = cylinder->film / 8;
        int32_t injected = larger(fuel - returned, 0) * 4096 / (4096 - deposit / 8);
        cylinder->film += q15(injected, deposit) - returned;

        int knocking = strokes[c].knock > CURVE(knock_level, strokes[c].rpm);
        cylinder->retard = clamp(cylinder->retard + (knocking ? 30 : -1), 0, 120);
        commands[c].injection = strokes[c].rpm > 6600 ? 0 : injected + CURVE(dead_time, battery);
        commands[c].advance = look_up(spark, speed, load) - cylinder->retard - CURVE(hot_air, intake_air);
        commands[c].dwell = CURVE(charge_time, battery);
        commands[c].cam = slew(commands[c].cam, look_up(cam, speed, load), 15);
    }
    return 0;
}
