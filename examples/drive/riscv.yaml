# The servo drive of arm.yaml on three RV32IMFC cores, with a time-division bus.
# Loads and stores are modelled too: data caches, a unified L2, memory regions and a bus.
version: 1
platform:
  clock: 200MHz
  l1i: {size: 256, ways: 4, line: 32}
  l1d: {size: 512, ways: 4, line: 32, write: through}
  l2: {size: 4KiB, ways: 4, line: 32}
  regions:
    - {name: scratchpad, start: 0x08000000, size: 4KiB, kind: scratchpad, latency: 1}
    - {name: mailbox, start: 0x20020000, size: 1KiB, kind: uncached, latency: 10}
    - {name: devices, start: 0x40000000, size: 4KiB, kind: uncached, latency: 16}
  bus: {kind: tdma, slot: 6}
  stacks: {0: 0x20010000, 1: 0x20010900, 2: 0x20011200}

chains:
  - name: current
    core: 0
    trigger: event
    period: 125us
    deadline: 100us
    tasks:
      - name: sample
        elf: riscv.elf
        entry: current_sample
        volatile:
          - {at: shunt_adc, element_size: 2, min: -2047, max: 2047}
          - encoder
      - name: control
        elf: riscv.elf
        entry: current_control
        volatile:
          - {at: wanted_milliamps, min: -20000, max: 20000}
      - {name: actuate, elf: riscv.elf, entry: current_actuate}

  - name: motion
    core: 1
    trigger: time
    period: 1ms
    phase: 20us
    deadline: 500us
    tasks:
      - {name: observe, elf: riscv.elf, entry: motion_observe, offset: 0, volatile: [encoder]}
      - name: plan
        elf: riscv.elf
        entry: motion_plan
        offset: 100us
        volatile:
          - {at: target_position, min: -1_000_000, max: 1_000_000}
          - {at: speed_percent, min: 0, max: 100}
      - {name: control, elf: riscv.elf, entry: motion_control, offset: 200us}

  - name: bearings
    core: 2
    trigger: event
    period: 2ms
    deadline: 1ms
    tasks:
      - name: sample
        elf: riscv.elf
        entry: bearing_sample
        volatile:
          - {at: vibration_adc, element_size: 2, min: -2047, max: 2047}
      - {name: assess, elf: riscv.elf, entry: bearing_assess}
