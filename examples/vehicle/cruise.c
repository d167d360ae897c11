/* Adaptive cruise control. Distances are in cm, speeds in cm/s, accelerations in cm/s^2. */
#include "../common/fixed.h"

enum { ECHOES = 16, TRACKS = 8, CANDIDATES = 7, HORIZON = 8 };

volatile struct { uint16_t range; int16_t bearing, closing, strength; } radar_echo[ECHOES];
volatile uint16_t own_speed, set_speed;
volatile uint8_t request_frame[4];

static struct echo { int32_t ahead, aside, closing, valid; } echoes[ECHOES];
static struct track { int32_t ahead, aside, closing, drift, confidence; } tracks[TRACKS];
static int32_t acceleration, sequence;

static const struct point noise_floor[] = {{200, 1800}, {3000, 700}, {9000, 260}, {20000, 120}};
static const struct point pedal_map[] = {{-400, -1000}, {-60, -80}, {0, 90}, {120, 520}, {200, 1000}};

void cruise_sample(void)
{
    for (int i = 0; i < ECHOES; i++) {
        int32_t range = radar_echo[i].range & 0x7FFF;
        int32_t bearing = radar_echo[i].bearing;
        echoes[i].ahead = q15(range, cosine(bearing));
        echoes[i].aside = q15(range, sine(bearing));
        echoes[i].closing = clamp(radar_echo[i].closing, -7000, 7000);
        echoes[i].valid = radar_echo[i].strength > CURVE(noise_floor, range);
    }
}

/* Gives each track its nearest echo, and smooths it with an alpha-beta filter. */
void cruise_track(void)
{
    for (int t = 0; t < TRACKS; t++) {
        struct track *track = &tracks[t];
        struct echo nearest = {0, 0, 0, 0};
        int32_t least = track->confidence > 0 ? 900 : INT32_MAX;
        track->ahead -= track->closing / 50;
        track->aside += track->drift / 50;
        for (int i = 0; i < ECHOES; i++) {
            int32_t distance = absolute(echoes[i].ahead - track->ahead) + 2 * absolute(echoes[i].aside - track->aside)
                + absolute(echoes[i].closing - track->closing) / 2;
            if (echoes[i].valid && distance < least) {
                least = distance;
                nearest = echoes[i];
            }
        }
        if (nearest.valid) {
            int32_t gain = track->confidence > 0 ? 11000 : 32768;
            track->drift = clamp(track->drift + q15(nearest.aside - track->aside, 6000), -500, 500);
            track->ahead = low_pass(track->ahead, nearest.ahead, gain);
            track->aside = low_pass(track->aside, nearest.aside, gain);
            track->closing = low_pass(track->closing, nearest.closing, gain);
        }
        track->confidence = clamp(track->confidence + (nearest.valid ? 2 : -3), 0, 30);
    }
}

/* Tries a few accelerations against the vehicle ahead, and takes the one that costs least. */
void cruise_control(void)
{
    int32_t lead_gap = 20000, lead_closing = 0, speed_now = own_speed, wanted = set_speed;
    for (int t = 0; t < TRACKS; t++) {
        if (tracks[t].confidence > 8 && absolute(tracks[t].aside + tracks[t].drift) < 180 && tracks[t].ahead < lead_gap) {
            lead_gap = tracks[t].ahead;
            lead_closing = tracks[t].closing;
        }
    }
    int32_t best = 0, least = INT32_MAX;
    for (int c = 0; c < CANDIDATES; c++) {
        int32_t goal = -360 + 90 * c, applied = acceleration, speed = speed_now, gap = lead_gap, closing = lead_closing, cost = 0;
        for (int step = 0; step < HORIZON; step++) {
            int32_t next = slew(applied, goal, 100);
            int32_t change = larger(low_pass(applied, next, 22000) / 2 - q15(speed, speed) / 64, -speed);
            speed += change;
            closing += change;
            gap -= closing / 2;
            int32_t shortfall = clamp(400 + speed * 9 / 5 - gap, 0, 8000);
            int32_t urgency = closing > 0 ? clamp(closing * 400 / larger(gap, 50), 0, 2000) : 0;
            int32_t off_speed = clamp(speed - wanted, -2000, 2000);
            cost += q15(shortfall, shortfall * 24) + q15(urgency, urgency * 300) + q15(off_speed, off_speed * (off_speed > 0 ? 90 : 20));
            cost += absolute(next - applied) + absolute(next) / 4;
            applied = next;
        }
        if (cost < least) {
            least = cost;
            best = goal;
        }
    }
    acceleration = slew(acceleration, best, 8);
}

void cruise_actuate(void)
{
    int32_t request = CURVE(pedal_map, acceleration);
    sequence = (sequence + 1) & 15;
    uint8_t frame[3] = {request, request >> 8, sequence};
    uint32_t crc = 0xFF;
    for (int i = 0; i < 3; i++) {
        request_frame[i] = frame[i];
        crc = crc8(crc, frame[i]);
    }
    request_frame[3] = ~crc;
}
