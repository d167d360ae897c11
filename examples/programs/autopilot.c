/* A multicopter's whole control step, four times: attitude estimation, position, attitude and rate control, the mixer and a camera. */
#include "../common/real.h"

enum { STEPS = 4, AXES = 3, MOTORS = 6 };

#define STEP 0.0025f
#define GRAVITY 9.81f
#define EACH_AXIS(a) _Pragma("GCC unroll 3") for (int a = 0; a < AXES; a++)

struct reading { float gyro[AXES], acceleration[AXES], field[AXES]; } readings[STEPS] = {
    {{0.02f, -0.01f, 0.1f}, {0.3f, -0.2f, 9.7f}, {0.21f, 0.02f, -0.43f}}, {{0.03f, -0.02f, 0.1f}, {0.2f, -0.1f, 9.9f}, {0.21f, 0.01f, -0.43f}},
    {{0.05f, -0.02f, 0.09f}, {0.4f, -0.3f, 9.8f}, {0.22f, 0.01f, -0.42f}}, {{0.04f, 0.01f, 0.11f}, {0.1f, -0.2f, 9.6f}, {0.21f, 0, -0.43f}},
};
float fix[AXES] = {0.4f, -0.2f, 1.8f}, goal[AXES] = {2, 1, 3}, goal_heading = 0.5f;
float fence[AXES] = {300, 300, 120};
float throttle[STEPS][MOTORS], gimbal[STEPS][AXES];

struct filter { float b0, b1, b2, a1, a2; };
struct loop { float sum, error, slope; };
struct tuning { float proportional, integral, derivative, limit; };

static float attitude[4] = {1, 0, 0, 0}, rotation[AXES][AXES], euler[AXES], bias[AXES], rates[AXES], force[AXES], position[AXES], speed[AXES];
static float filter_states[4][AXES][2], camera[AXES], shaking[AXES];
static struct loop speed_loops[AXES], rate_loops[AXES], camera_loops[AXES];
static int32_t trouble;

static const struct filter rotor_notch = {0.864f, -0.534f, 0.864f, -0.534f, 0.728f}, frame_notch = {0.919f, -1.3f, 0.919f, -1.3f, 0.838f};
static const struct filter gyro_noise = {0.207f, 0.413f, 0.207f, -0.37f, 0.196f}, force_noise = {0.02f, 0.04f, 0.02f, -1.561f, 0.641f};
static const struct tuning speed_tuning[AXES] = {{1.8f, 0.4f, 0.2f, 5}, {1.8f, 0.4f, 0.2f, 5}, {4, 2, 0, 6}};
static const struct tuning rate_tuning[AXES] = {{0.15f, 0.2f, 0.003f, 0.4f}, {0.15f, 0.2f, 0.003f, 0.4f}, {0.2f, 0.1f, 0, 0.2f}};
static const struct tuning camera_tuning = {12, 3, 0.05f, 6};
static const float mixer[MOTORS][AXES] = {{-1, 0, -1}, {1, 0, 1}, {0.5f, 0.87f, -1}, {-0.5f, -0.87f, 1}, {-0.5f, 0.87f, 1}, {0.5f, -0.87f, -1}};

INLINE float filter(const struct filter *f, float *state, float value)
{
    float output = f->b0 * value + state[0];
    state[0] = f->b1 * value - f->a1 * output + state[1];
    state[1] = f->b2 * value - f->a2 * output;
    return output;
}

INLINE float regulate(const struct tuning *tuning, struct loop *loop, float error)
{
    loop->slope += 0.3f * ((error - loop->error) / STEP - loop->slope);
    loop->error = error;
    loop->sum = limit(loop->sum + tuning->integral * error * STEP, -tuning->limit / 2, tuning->limit / 2);
    return limit(tuning->proportional * error + loop->sum + tuning->derivative * loop->slope, -tuning->limit, tuning->limit);
}

INLINE float dot(const float *a, const float *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* Adds the turn that takes the expected direction towards the measured one. */
INLINE void pull(float *turn, const float *measured, const float *expected, float gain)
{
    float length = root(dot(measured, measured));
    if (length > 1e-3f) {
        EACH_AXIS(a) {
            turn[a] += gain / length * (measured[(a + 1) % AXES] * expected[(a + 2) % AXES] - measured[(a + 2) % AXES] * expected[(a + 1) % AXES]);
        }
    }
}

static __attribute__((noinline)) void condition(const struct reading *reading)
{
    EACH_AXIS(a) {
        float quiet = filter(&frame_notch, filter_states[1][a], filter(&rotor_notch, filter_states[0][a], limit(reading->gyro[a], -35, 35)));
        rates[a] = filter(&gyro_noise, filter_states[2][a], quiet) - bias[a];
        force[a] = filter(&force_noise, filter_states[3][a], limit(reading->acceleration[a], -160, 160));
    }
}

/* A complementary filter: the gyro turns the attitude, and gravity and the magnetic field pull it back. */
static __attribute__((noinline)) void estimate_attitude(const float *field)
{
    float turn[AXES] = {0, 0, 0}, north[AXES];
    float east_west = dot(rotation[1], field), south_north = dot(rotation[0], field), up = dot(rotation[2], field);
    EACH_AXIS(a) {
        north[a] = root(east_west * east_west + south_north * south_north) * rotation[0][a] + up * rotation[2][a];
    }
    pull(turn, force, rotation[2], 1.2f);
    pull(turn, field, north, 0.8f);
    EACH_AXIS(a) {
        bias[a] = limit(bias[a] - 0.05f * STEP * turn[a], -0.1f, 0.1f);
        turn[a] = (turn[a] + rates[a]) * STEP / 2;
    }
    float w = attitude[0] - dot(&attitude[1], turn);
    float x = attitude[1] + attitude[0] * turn[0] + attitude[2] * turn[2] - attitude[3] * turn[1];
    float y = attitude[2] + attitude[0] * turn[1] + attitude[3] * turn[0] - attitude[1] * turn[2];
    float z = attitude[3] + attitude[0] * turn[2] + attitude[1] * turn[1] - attitude[2] * turn[0];
    float scale = 1 / root(w * w + x * x + y * y + z * z);
    attitude[0] = w *= scale;
    attitude[1] = x *= scale;
    attitude[2] = y *= scale;
    attitude[3] = z *= scale;
    rotation[0][0] = 1 - 2 * (y * y + z * z);
    rotation[0][1] = 2 * (x * y - w * z);
    rotation[0][2] = 2 * (x * z + w * y);
    rotation[1][0] = 2 * (x * y + w * z);
    rotation[1][1] = 1 - 2 * (x * x + z * z);
    rotation[1][2] = 2 * (y * z - w * x);
    rotation[2][0] = 2 * (x * z - w * y);
    rotation[2][1] = 2 * (y * z + w * x);
    rotation[2][2] = 1 - 2 * (x * x + y * y);
    euler[0] = angle_of(rotation[2][1], rotation[2][2]);
    euler[1] = angle_of(-rotation[2][0], root(rotation[2][1] * rotation[2][1] + rotation[2][2] * rotation[2][2]));
    euler[2] = angle_of(rotation[1][0], rotation[0][0]);
}

static __attribute__((noinline)) void control_position(float *push)
{
    EACH_AXIS(a) {
        float surprise = limit(fix[a] - position[a], -5, 5);
        speed[a] += STEP * (dot(rotation[a], force) - (a == 2 ? GRAVITY : 0) + 4 * surprise);
        position[a] += STEP * (speed[a] + 3 * surprise);
        float way = goal[a] - position[a], approach = limit(magnitude(way) < 2 ? magnitude(way) : root(4 * magnitude(way) - 4), 0, 8);
        push[a] = regulate(&speed_tuning[a], &speed_loops[a], (way < 0 ? -approach : approach) - speed[a]);
    }
    push[2] += GRAVITY;
}

static __attribute__((noinline)) void control_attitude(const float *push, float *torque)
{
    float c = cos_of(euler[2]), s = sin_of(euler[2]);
    float wanted[AXES] = {angle_of(s * push[0] - c * push[1], push[2]), angle_of(c * push[0] + s * push[1], push[2]), goal_heading};
    EACH_AXIS(a) {
        float error = wrap((a < 2 ? limit(wanted[a], -0.6f, 0.6f) : wanted[a]) - euler[a]);
        torque[a] = regulate(&rate_tuning[a], &rate_loops[a], limit(6.5f * error, -3.8f, 3.8f) - rates[a]);
    }
}

/* Where the motors cannot give both, torque goes before thrust. */
static __attribute__((noinline)) void mix(float thrust, const float *torque, float *motors)
{
    float lowest = 0, highest = 0;
#pragma GCC unroll 6
    for (int m = 0; m < MOTORS; m++) {
        motors[m] = dot(mixer[m], torque);
        lowest = motors[m] < lowest ? motors[m] : lowest;
        highest = motors[m] > highest ? motors[m] : highest;
    }
    float scale = highest - lowest > 1 ? 1 / (highest - lowest) : 1;
    thrust = limit(thrust, -lowest * scale, 1 - highest * scale);
#pragma GCC unroll 6
    for (int m = 0; m < MOTORS; m++) {
        motors[m] = root(limit(thrust + scale * motors[m], 0.01f, 1));
    }
}

/* Holds the camera level and on the goal, and leads it by the airframe's rates. */
static __attribute__((noinline)) void point_camera(float *drive)
{
    float east = goal[0] - position[0], north = goal[1] - position[1];
    float wanted[AXES] = {0, angle_of(position[2], root(east * east + north * north)), angle_of(north, east)};
    EACH_AXIS(a) {
        float error = limit(wrap(wanted[a] - euler[a]), -1.5f, 1.5f) - camera[a];
        drive[a] = regulate(&camera_tuning, &camera_loops[a], error) - rates[a];
        camera[a] = limit(camera[a] + STEP * drive[a], -1.5f, 1.5f);
    }
}

/* Heavy vibration or a position outside the fence sends the craft home. */
static __attribute__((noinline)) void supervise(const struct reading *reading)
{
    int unsafe = 0;
    EACH_AXIS(a) {
        shaking[a] += 0.01f * (magnitude(reading->acceleration[a] - force[a]) - shaking[a]);
        float stopping = position[a] + speed[a] * magnitude(speed[a]) / 8;
        unsafe |= shaking[a] > 15 || magnitude(stopping) > fence[a];
    }
    trouble = debounce(trouble, unsafe);
    if (trouble > 200) {
        goal[0] = goal[1] = 0;
        goal[2] = magnitude(position[0]) + magnitude(position[1]) < 2 ? 0 : 20;
    }
}

int main(void)
{
    for (int step = 0; step < STEPS; step++) {
        float push[AXES], torque[AXES];
        condition(&readings[step]);
        estimate_attitude(readings[step].field);
        control_position(push);
        control_attitude(push, torque);
        mix(0.04f * root(dot(push, push)), torque, throttle[step]);
        point_camera(gimbal[step]);
        supervise(&readings[step]);
    }
    return 0;
}
