/* A traction battery: its state of charge and its cooling. Voltages are in mV, temperatures in 0.1 K above 0 C. */
#include "../common/fixed.h"

enum { CELLS = 24, ZONES = 8 };

volatile uint16_t cell_adc[CELLS][3];
volatile int16_t pack_current;
volatile uint16_t thermistor_adc[ZONES][2];
volatile uint8_t bleed_duty[CELLS], limits_frame[4], coolant_valve[ZONES];

static struct cell { int32_t voltage, faults, charge, polarisation, variance; } cells[CELLS];
static struct zone { int32_t surface, core, faults, opening; struct pid regulator; } zones[ZONES];
static int32_t current;

static const struct point open_circuit[] = {{0, 3000}, {1600, 3400}, {6500, 3580}, {16000, 3720}, {26000, 3950}, {32000, 4180}};
static const struct point resistance[] = {{-200, 900}, {0, 420}, {250, 160}, {500, 130}};
static const struct point thermistor[] = {{300, 900}, {900, 550}, {2048, 250}, {3200, -20}, {3900, -300}};
static const struct gains cooling = {60000, 900, 20000, 255};

void battery_sample(void)
{
    current = low_pass(current, pack_current, 16000);
    for (int i = 0; i < CELLS; i++) {
        int32_t voltage = q15(median3(cell_adc[i][0], cell_adc[i][1], cell_adc[i][2]), 40000);
        cells[i].faults = debounce(cells[i].faults, voltage < 2500 || voltage > 4300);
        cells[i].voltage = slew(cells[i].voltage, clamp(voltage, 2500, 4300), 400);
    }
}

/* One scalar Kalman filter a cell corrects the counted charge by the measured voltage. */
void battery_estimate(void)
{
    for (int i = 0; i < CELLS; i++) {
        struct cell *cell = &cells[i];
        int32_t ohmic = q15(current, CURVE(resistance, zones[i / (CELLS / ZONES)].core));
        cell->polarisation = low_pass(cell->polarisation, ohmic / 2, 200);
        cell->charge -= current / 4096;
        cell->variance = clamp(cell->variance + 2 + absolute(current) / 1024, 1, 20000);
        int32_t surprise = cell->voltage - (CURVE(open_circuit, cell->charge) - ohmic - cell->polarisation);
        if (cell->faults < 128) {
            int32_t gain = cell->variance * 32768 / (cell->variance + 30000);
            cell->charge = clamp(cell->charge + q15(gain, surprise * 24), 0, 32000);
            cell->variance -= q15(gain, cell->variance);
        }
    }
}

/* Bleeds the fullest cells, and reports how much current the weakest allows. */
void battery_limit(void)
{
    int32_t emptiest = 32000, fullest = 0;
    for (int i = 0; i < CELLS; i++) {
        emptiest = smaller(emptiest, cells[i].charge);
        fullest = larger(fullest, cells[i].charge);
    }
    for (int i = 0; i < CELLS; i++) {
        int resting = absolute(current) < 500 && zones[i / (CELLS / ZONES)].core < 450;
        bleed_duty[i] = resting ? clamp((cells[i].charge - emptiest - 150) / 4, 0, 255) : 0;
    }
    uint8_t frame[3] = {emptiest / 128, smaller(emptiest / 16, 255), smaller((32000 - fullest) / 16, 255)};
    uint32_t crc = 0xFF;
    for (int i = 0; i < 3; i++) {
        limits_frame[i] = frame[i];
        crc = crc8(crc, frame[i]);
    }
    limits_frame[3] = ~crc;
}

void cooling_sample(void)
{
    for (int z = 0; z < ZONES; z++) {
        int32_t first = CURVE(thermistor, thermistor_adc[z][0]);
        int32_t second = CURVE(thermistor, thermistor_adc[z][1]);
        zones[z].faults = debounce(zones[z].faults, absolute(first - second) > 50);
        zones[z].surface = low_pass(zones[z].surface, zones[z].faults < 128 ? (first + second) / 2 : larger(first, second), 6000);
    }
}

/* Follows the heat from the cells' cores to their surfaces and neighbours, and opens the valves. */
void cooling_control(void)
{
    for (int z = 0; z < ZONES; z++) {
        struct zone *zone = &zones[z];
        int32_t neighbours = (zones[larger(z - 1, 0)].surface + zones[smaller(z + 1, ZONES - 1)].surface) / 2;
        int32_t heating = q15(q15(current, current), CURVE(resistance, zone->core));
        zone->core = low_pass(zone->core, zone->surface + heating + (neighbours - zone->surface) / 8, 2500);
        zone->opening = slew(zone->opening, larger(pid_step(&cooling, &zone->regulator, zone->core - 300), 0), 12);
        coolant_valve[z] = zone->opening;
    }
}
