/* Electric power steering. Torques are in mNm at the column, currents in 10 mA. */
#include "../common/fixed.h"

enum { SAMPLES = 16, PREVIEW = 12, PWM_STEPS = 10, PHASES = 3 };

volatile uint16_t torque_adc[SAMPLES][2];
volatile int16_t resolver_adc[SAMPLES][2];
volatile uint16_t road_speed;
volatile uint16_t phase_duty[PWM_STEPS][PHASES];

static int32_t torques[SAMPLES], rotor_angle, rotor_speed, disagreement;
static int32_t driver_torque, torque_rate, vibration, hands_on;
static int32_t column_angle, currents[PREVIEW], winding_heat;
static struct delays noise_state, shimmy_state, lead_state;
static struct pid return_state, current_state;

static const struct section noise = {1601, 3201, 1601, -15447, 5461};
static const struct section shimmy = {15400, -29290, 15400, -29290, 14416};
static const struct section lead = {24000, -30100, 9300, -17500, 4316};
static const struct point boost[] = {{300, 0}, {1200, 500}, {2500, 2600}, {4000, 6200}, {6000, 8500}};
static const struct point speed_fade[] = {{0, 32767}, {800, 24000}, {2200, 14000}, {4500, 9000}};
static const struct gains return_gains = {2600, 12, 9000, 1200};
static const struct gains current_gains = {42000, 5200, 0, 28000};

/* Checks the two torque channels against each other, and tracks the rotor's angle. */
void steer_sample(void)
{
    for (int i = 0; i < SAMPLES; i++) {
        int32_t rising = (torque_adc[i][0] - 2048) * 4;
        int32_t falling = (2048 - torque_adc[i][1]) * 4;
        disagreement = debounce(disagreement, absolute(rising - falling) > 400);
        torques[i] = disagreement < 200 ? (rising + falling) / 2 : 0;

        int32_t error = q15(resolver_adc[i][0], cosine(rotor_angle)) - q15(resolver_adc[i][1], sine(rotor_angle));
        rotor_speed = clamp(rotor_speed + error / 16, -3000, 3000);
        rotor_angle = (rotor_angle + rotor_speed + error / 2) & 0xFFFF;
        column_angle = clamp(column_angle + rotor_speed / 64, -30000, 30000);
    }
}

/* Takes out noise and the shimmy of the front axle, and adds phase lead for stability. */
void steer_filter(void)
{
    for (int i = 0; i < SAMPLES; i++) {
        int32_t quiet = biquad(&noise, &noise_state, torques[i]);
        int32_t steady = biquad(&shimmy, &shimmy_state, quiet);
        int32_t torque = biquad(&lead, &lead_state, steady);
        vibration = low_pass(vibration, absolute(quiet - steady), 500);
        torque_rate = low_pass(torque_rate, torque - driver_torque, 4000);
        hands_on = debounce(hands_on, absolute(steady) > 250);
        driver_torque = torque;
    }
}

/* Plans the motor's current over the next period: assistance, return to centre, damping and soft end stops. */
void steer_control(void)
{
    int32_t fade = CURVE(speed_fade, road_speed);
    for (int step = 0; step < PREVIEW; step++) {
        int32_t torque = driver_torque + torque_rate * step / 4;
        int32_t angle = column_angle + rotor_speed * step / 48;
        int32_t assist = q15(CURVE(boost, absolute(torque)), fade);
        int32_t centring = pid_step(&return_gains, &return_state, -angle);
        int32_t damping = q15(rotor_speed, 36000 - fade + smaller(vibration * 16, 8000));
        int32_t end_stop = 4 * (angle - clamp(angle, -27000, 27000));
        int32_t ceiling = clamp(9000 - (winding_heat - 16000) / 2, 2000, 9000);
        int32_t current = (torque < 0 ? -assist : assist) + (hands_on > 100 ? centring / 4 : centring) - damping - end_stop;
        currents[step] = clamp(current, -ceiling, ceiling);
        winding_heat = low_pass(winding_heat, currents[step] * currents[step] / 2500, 10);
    }
}

/* Turns the currents into centred three-phase duty cycles. */
void steer_actuate(void)
{
    static int32_t modelled;
    for (int step = 0; step < PWM_STEPS; step++) {
        int32_t angle = rotor_angle + rotor_speed * step;
        int32_t voltage = pid_step(&current_gains, &current_state, currents[step] - modelled);
        modelled = low_pass(modelled, voltage / 3, 5000);
        int32_t alpha = -q15(voltage + rotor_speed, sine(angle));
        int32_t beta = q15(q15(voltage + rotor_speed, cosine(angle)), 28378);
        int32_t phases[PHASES] = {alpha, beta - alpha / 2, -beta - alpha / 2};
        int32_t common = median3(phases[0], phases[1], phases[2]) / 2;
        for (int p = 0; p < PHASES; p++) {
            phase_duty[step][p] = clamp(1000 + (phases[p] + common) / 32, 20, 1980);
        }
    }
}
