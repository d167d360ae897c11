platform:
  clock: 100MHz
  l2: {size: 1KiB, ways: 4, line: 32}
chains:
  - name: brake
    core: 0
    trigger: time
    period: 1ms
    deadline: 200us
    tasks:
      - {name: sense, elf: brake.elf, entry: sense, volatile: [wheel_sensor]}
      - {name: filter, elf: brake.elf, entry: filter}
      - {name: actuate, elf: brake.elf, entry: actuate}
  - name: logger
    core: 1
    trigger: event
    period: 2ms
    tasks:
      - name: seal
        elf: logger.elf
        entry: seal
