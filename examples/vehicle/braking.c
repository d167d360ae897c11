/* Anti-lock braking. Speeds are in cm/s, pressures in 10 kPa, slip in Q15. */
#include "../common/fixed.h"

enum { WHEELS = 4, EDGES = 8, VALVE_STEPS = 6 };
enum phase { BUILD, HOLD, RELEASE, REAPPLY };

volatile uint16_t tooth_period[WHEELS][EDGES];
volatile uint16_t pedal_travel[3];
volatile uint16_t caliper_pressure[WHEELS];
volatile uint16_t valve_duty[WHEELS][VALVE_STEPS][2];

static struct wheel {
    int32_t samples[EDGES], tooth_error[EDGES], last_period, faults;
    struct delays smoothing, hop;
    int32_t speed, acceleration, roughness;
    int32_t slip, phase, phase_age, target, estimate, coil_heat;
    struct pid regulator;
} wheels[WHEELS];

static int32_t demand, vehicle_speed, friction;

static const struct point pedal_feel[] = {{200, 0}, {800, 150}, {1800, 600}, {3000, 1300}, {3900, 1800}};
static const struct point best_slip[] = {{2000, 2000}, {10000, 3300}, {22000, 4900}, {32000, 5900}};
static const struct point valve_opening[] = {{0, 0}, {10, 280}, {60, 450}, {200, 700}, {500, 1000}};
static const struct section smoothing = {1105, 2210, 1105, -18727, 6763};
static const struct section wheel_hop = {14700, -23790, 14700, -23790, 13016};
static const struct gains slip_gains = {3300, 260, 5200, 900};

/* Turns the times between teeth into speeds, and learns each tooth's error of pitch. */
void brake_sample(void)
{
    demand = CURVE(pedal_feel, median3(pedal_travel[0], pedal_travel[1], pedal_travel[2]));
    for (int w = 0; w < WHEELS; w++) {
        struct wheel *wheel = &wheels[w];
        for (int edge = 0; edge < EDGES; edge++) {
            int32_t period = clamp(tooth_period[w][edge], 400, 60000);
            int missed_tooth = period > wheel->last_period + wheel->last_period / 2;
            int bounced = period < wheel->last_period / 2;
            wheel->faults = debounce(wheel->faults, missed_tooth || bounced);
            wheel->last_period = slew(wheel->last_period, period, 4000);
            period = missed_tooth ? period / 2 : bounced ? wheel->last_period : period;
            int32_t speed = 4000000 / larger(period, 400);
            if (absolute(wheel->acceleration) < 20 && demand == 0) {
                wheel->tooth_error[edge] = clamp(low_pass(wheel->tooth_error[edge], speed - wheel->speed, 300), -60, 60);
            }
            wheel->samples[edge] = clamp(speed - wheel->tooth_error[edge], 0, 9000);
        }
    }
}

/* Removes noise and wheel hop, and estimates the speed over the ground. */
void brake_filter(void)
{
    int32_t fastest = 0;
    for (int w = 0; w < WHEELS; w++) {
        struct wheel *wheel = &wheels[w];
        for (int edge = 0; edge < EDGES; edge++) {
            int32_t smooth = biquad(&smoothing, &wheel->smoothing, wheel->samples[edge]);
            int32_t speed = biquad(&wheel_hop, &wheel->hop, smooth);
            wheel->roughness = low_pass(wheel->roughness, absolute(smooth - speed), 1200);
            wheel->acceleration = low_pass(wheel->acceleration, clamp((speed - wheel->speed) * 16, -4000, 4000), 6000);
            wheel->speed = speed;
        }
        if (wheel->faults < 128) {
            fastest = larger(fastest, wheel->speed);
        }
    }
    int32_t speed = slew(vehicle_speed, fastest, 6);
    friction = clamp(low_pass(friction, (vehicle_speed - speed) * 5400, 900), 2000, 32000);
    vehicle_speed = speed;
}

/* Chooses each wheel's pressure so that its slip stays near the peak of grip. */
void brake_control(void)
{
    for (int w = 0; w < WHEELS; w++) {
        struct wheel *wheel = &wheels[w];
        int32_t wanted = CURVE(best_slip, friction) + smaller(wheel->roughness * 8, 1500);
        int32_t ceiling = w < 2 ? demand : q15(demand, 32768 - friction / 3);
        wheel->slip = vehicle_speed < 150 ? 0 : clamp((vehicle_speed - wheel->speed) * 32768 / vehicle_speed, 0, 32767);
        int32_t correction = pid_step(&slip_gains, &wheel->regulator, wanted - wheel->slip);
        int32_t phase = wheel->phase;
        switch (phase) {
        case BUILD:
            wheel->target = slew(wheel->target, ceiling, 120);
            phase = wheel->acceleration < -300 ? HOLD : BUILD;
            break;
        case HOLD:
            phase = wheel->slip > wanted ? RELEASE : wheel->phase_age > 6 ? REAPPLY : HOLD;
            break;
        case RELEASE:
            wheel->target += smaller(correction, -40);
            phase = wheel->acceleration > 50 ? REAPPLY : RELEASE;
            break;
        default:
            wheel->target += clamp(correction, 5, 60);
            phase = wheel->slip > wanted ? RELEASE : wheel->target >= ceiling ? BUILD : REAPPLY;
            break;
        }
        wheel->phase_age = phase == wheel->phase ? smaller(wheel->phase_age + 1, 1000) : 0;
        wheel->phase = phase;
        wheel->target = wheel->faults < 128 ? clamp(wheel->target, 0, ceiling) : ceiling;
    }
}

/* Plans the inlet and outlet valves for the next period with a model of the hydraulics. */
void brake_actuate(void)
{
    for (int w = 0; w < WHEELS; w++) {
        struct wheel *wheel = &wheels[w];
        wheel->estimate = low_pass(wheel->estimate, smaller(caliper_pressure[w], 2500), 12000);
        for (int step = 0; step < VALVE_STEPS; step++) {
            int32_t error = wheel->target - wheel->estimate;
            int32_t drop = clamp(error > 0 ? demand - wheel->estimate : wheel->estimate, 20, 2000);
            int32_t flow = smaller(absolute(error) * 400 / (200 + drop), 500);
            int32_t duty = smaller(CURVE(valve_opening, flow), wheel->coil_heat > 20000 ? 600 : 1000);
            wheel->coil_heat = low_pass(wheel->coil_heat, duty * duty / 32, 40);
            wheel->estimate += clamp(error, -flow, flow);
            valve_duty[w][step][0] = error > 0 ? duty : 0;
            valve_duty[w][step][1] = error < 0 ? duty : 0;
        }
    }
}
