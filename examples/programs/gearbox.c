/* The state machine of an automated gearbox, over sixteen ticks. Speeds are in rpm, positions in 0.1 %. */
#include "../common/fixed.h"

enum { TICKS = 16, GEARS = 6 };
enum state { PARKED, LAUNCH, DRIVE, UNLOAD, OPEN, SELECT, SYNCHRONISE, CLOSE, LIMP };

struct inputs { int16_t pedal, engine, output, fork; } inputs[TICKS] = {
    {0, 800, 0, 0}, {300, 1200, 60, 0}, {450, 1600, 380, 0}, {600, 1700, 440, 0}, {600, 4800, 1250, 0}, {600, 4700, 1260, 0}, {600, 4300, 1270, 100},
    {600, 3900, 1270, 500}, {600, 3300, 1280, 950}, {600, 2900, 1280, 990}, {600, 2850, 1290, 1000}, {650, 2900, 1300, 1000}, {650, 2950, 1330, 1000},
};
struct outputs { int16_t clutch, torque, fork, gear; } outputs[TICKS];

static uint32_t state, gear, next_gear;
static int32_t age, clutch, torque, fork_force, clutch_heat;
static struct pid slip_loop, speed_loop;
static const int16_t ratios[8] = {3820, 2210, 1480, 1100, 870, 710, 710, 710};
static const struct point upshift[] = {{0, 1700}, {400, 2600}, {800, 4800}, {1000, 6100}};
static const struct point downshift[] = {{0, 1000}, {600, 1500}, {900, 2600}, {1000, 3400}};
static const struct gains slip_gains = {9000, 700, 3000, 400}, speed_gains = {6000, 200, 0, 300};

static __attribute__((noinline)) uint32_t step(const struct inputs *in)
{
    int32_t slip = in->engine - in->output * ratios[next_gear % 8] / 1000;
    clutch_heat = low_pass(clutch_heat, absolute(slip) * clutch / 256, 400);
    switch (state) {
    case PARKED:
        clutch = torque = 0;
        gear = next_gear = 0;
        return in->pedal > 30 ? LAUNCH : PARKED;
    case LAUNCH:
        torque = slew(torque, in->pedal, 80);
        clutch = clamp(350 + pid_step(&slip_gains, &slip_loop, in->engine - 1100 - in->pedal), 0, 1000);
        return clutch_heat > 9000 ? LIMP : absolute(slip) < 60 ? DRIVE : LAUNCH;
    case DRIVE:
        torque = slew(torque, in->pedal, 150);
        clutch = slew(clutch, 1000, 300);
        if (gear < GEARS - 1 && in->engine > CURVE(upshift, in->pedal)) {
            next_gear = gear + 1;
        } else if (gear > 0 && in->engine < CURVE(downshift, in->pedal)) {
            next_gear = gear - 1;
        }
        return in->output < 20 ? PARKED : next_gear != gear ? UNLOAD : DRIVE;
    case UNLOAD:
        torque = slew(torque, 0, 500);
        return torque == 0 ? OPEN : UNLOAD;
    case OPEN:
        clutch = slew(clutch, 0, 900);
        return clutch == 0 ? SELECT : OPEN;
    case SELECT:
        fork_force = clamp((1000 - in->fork) / 2 + age * 20, 100, 800);
        return in->fork > 900 ? SYNCHRONISE : age > 40 ? LIMP : SELECT;
    case SYNCHRONISE:
        fork_force = 0;
        gear = next_gear;
        torque = larger(pid_step(&speed_gains, &speed_loop, -slip), 0);
        return absolute(slip) < 120 || age > 30 ? CLOSE : SYNCHRONISE;
    case CLOSE:
        clutch = slew(clutch, 1000, clamp(600 - absolute(slip), 100, 600));
        torque = smaller(slew(torque, in->pedal, 200), clutch);
        return clutch == 1000 ? DRIVE : CLOSE;
    default:
        torque = smaller(in->pedal, 250);
        clutch = in->engine > 1300 ? slew(clutch, 1000, 40) : 0;
        return in->output == 0 && clutch_heat < 2000 ? PARKED : LIMP;
    }
}

int main(void)
{
    for (int tick = 0; tick < TICKS; tick++) {
        uint32_t next = step(&inputs[tick]);
        age = next == state ? smaller(age + 1, 1000) : 0;
        state = next;
        outputs[tick] = (struct outputs){clutch, torque, fork_force, gear + 1};
    }
    return 0;
}
