/* Takes byte-stuffed frames from a serial buffer, checks their CRC, and stores the signals that they carry. */
#include "../common/fixed.h"

enum { FLAG = 0x7E, ESCAPE = 0x7D, LONGEST = 8, SIGNALS = 16 };

uint8_t received[96] = {FLAG, 3, 0x10, 0x27, 0x00, 0x77, FLAG, 5, ESCAPE, 0x5E, 0x01, 0xA1, FLAG, 9, 1, 2, 3, 4, 5, 6, 7, 8, 9, FLAG, 1, 0xF4, 0x01, 0xAC, FLAG};
int32_t received_count = 29;
int32_t signals[SIGNALS], rejected;

static uint8_t frame[LONGEST];
static uint32_t length, escaped;

static __attribute__((noinline)) void accept(void)
{
    if (length < 4 || length > LONGEST) {
        rejected += length != 0;
        return;
    }
    uint32_t crc = 0xFF;
    for (uint32_t i = 0; i < length - 1; i++) {
        crc = crc8(crc, frame[i]);
    }
    if ((crc ^ 0xFF) == frame[length - 1]) {
        signals[frame[0] % SIGNALS] = (int16_t)(frame[1] | frame[2] << 8);
    } else {
        rejected++;
    }
}

int main(void)
{
    for (int i = 0; i < received_count; i++) {
        uint32_t byte = received[i];
        if (byte == FLAG) {
            accept();
            length = escaped = 0;
        } else if (byte == ESCAPE) {
            escaped = 0x20;
        } else {
            frame[length++ % LONGEST] = byte ^ escaped;
            escaped = 0;
        }
    }
    return 0;
}
